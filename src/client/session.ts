import { noAnswer, type RpcError } from '../messages/error.ts'
import { createWarner, runCallback } from './callbacks.ts'
import { Line } from './calls/line.ts'
import type { Dispatcher } from './dispatcher.ts'
import { Batcher } from './http/batcher.ts'
import { httpDispatcher } from './http/dispatcher.ts'
import type { ClientOptions, Status } from './options.ts'
import { WsDispatcher } from './ws/dispatcher.ts'

/** A call or stream that has not ended, as its session sees it. */
export interface Running {
  /** The transport that it uses wherever that works. */
  readonly wanted: string
  stop(reason: unknown): void
  /** Has a stream open again from its cursor. */
  move(): void
}

const closedError = (): RpcError => noAnswer('closed', 'The client is closed')

/** Stands in for a dispatcher that was closed and has no way to open again. */
const SPENT: Dispatcher = {
  dispatch(_request, receiver) {
    receiver.error(closedError())
    return { cancel() {} }
  },
}

/** What the calls of one client share. */
export class Session {
  readonly options: ClientOptions
  readonly dispatchers: Record<string, Dispatcher>
  /** The transport of each procedure that does not offer the preferred one. */
  readonly learned = new Map<string, string>()
  readonly warn = createWarner()
  readonly line: Line
  /** By a number of their own. A `Set` that changes this often keeps its old members alive for the collector to copy. */
  readonly #running: Record<number, Running> = {}
  readonly #listeners = new Set<(status: Status) => unknown>()
  #status: Status = 'idle'
  #lastKey = 0
  #lastRequestId = 0
  /** Whether `onFallback` has heard that the socket is down. */
  #hasFallenBack = false

  constructor(options: ClientOptions) {
    this.options = options
    this.line = new Line(options.orderTimeout ?? 2000, this.warn)
    const http = httpDispatcher(options, this.warn)
    this.dispatchers = {
      http: options.batch ? new Batcher(http) : http,
      ws: new WsDispatcher(options, {
        isNeeded: () => Object.values(this.#running).some(({ wanted }) => wanted === 'ws'),
        setStatus: (status) => this.#setStatus(status),
        warn: this.warn,
      }),
      ...options.dispatchers,
    }
  }

  get status(): Status {
    return this.#status
  }

  onStatus(listener: (status: Status) => unknown): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  nextRequestId(): string {
    return `${++this.#lastRequestId}`
  }

  /** Takes a call in, or stops it if the client is closed. Returns its key for `remove`. */
  add(call: Running): number {
    if (this.#status === 'closed') call.stop(closedError())
    this.#running[++this.#lastKey] = call
    return this.#lastKey
  }

  remove(key: number): void {
    delete this.#running[key]
  }

  /** Says that a call goes over HTTP because the socket did not open. */
  fallBack(error: RpcError): void {
    if (this.#hasFallenBack) return
    this.#hasFallenBack = true
    const { onFallback = () => console.warn(`edgemux: calls go over HTTP. ${error.message}`) } = this.options
    void runCallback(() => onFallback(error))
  }

  reconnect(): void {
    this.#hasFallenBack = false
    if (this.#status === 'closed') this.#setStatus('idle')
    // A listener may have closed it again.
    if (this.#status === 'closed') return
    for (const call of Object.values(this.#running)) call.move()
    for (const dispatcher of Object.values(this.dispatchers)) dispatcher.reconnect?.()
  }

  close(): void {
    if (this.#status === 'closed') return
    this.#status = 'closed'
    const error = closedError()
    for (const call of Object.values(this.#running)) call.stop(error)
    for (const [name, dispatcher] of Object.entries(this.dispatchers)) {
      dispatcher.close?.()
      if (dispatcher.close && !dispatcher.reconnect) this.dispatchers[name] = SPENT
    }
    this.#announce('closed')
  }

  #setStatus(status: Status): void {
    if (status === this.#status) return
    if (status === 'open') this.#hasFallenBack = false
    this.#status = status
    this.#announce(status)
  }

  #announce(status: Status): void {
    for (const listener of this.#listeners) void runCallback(() => listener(status))
  }
}
