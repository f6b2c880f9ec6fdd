import { noAnswer, type RpcError } from '../messages/error.ts'
import { runCallback, type Warn } from './callbacks.ts'
import { Backlog } from './calls/backlog.ts'
import { Line } from './calls/line.ts'
import { connectionOf, type Standing, Watched } from './connection.ts'
import type { Dispatcher } from './dispatcher.ts'
import type { CallHooks, Setup } from './hooks.ts'
import type { ClientOptions, Status } from './options.ts'

/** A call or stream that has not ended, as its session sees it. */
export interface Running {
  /** The transport that it uses wherever that works. */
  readonly wanted: string
  stop(reason: unknown): void
  /** Has a stream open again from its cursor. */
  move(): void
}

/** What a transport's dispatcher asks of its client. */
export interface DispatcherOwner extends Setup {
  readonly hooks: readonly CallHooks[]
  /** The transport of a call that names none. One that cannot work here may put another in its own place. */
  preferred: string
  readonly watchNetwork: CallHooks['watchNetwork']
  /** Whether any call or stream wants this transport. */
  isNeeded(transport: string): boolean
  setStatus(status: Status): void
}

/** A way to carry calls, for `createBaseClient`. */
export interface ClientTransport {
  readonly '~name': string
  '~create'(owner: DispatcherOwner): Dispatcher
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
export class Session implements DispatcherOwner {
  readonly options: ClientOptions
  readonly hooks: readonly CallHooks[]
  readonly write: Required<CallHooks>['write']
  readonly watchNetwork: CallHooks['watchNetwork']
  readonly dispatchers: Record<string, Dispatcher> = {}
  /** The transport of each procedure that does not offer the preferred one. */
  readonly learned = new Map<string, string>()
  readonly warn: Warn
  readonly line: Line
  readonly backlog: Backlog
  /** The socket's status, and that of all transports together. */
  readonly status = new Watched()
  readonly connection = new Watched()
  preferred: string
  /** By a number of their own. A `Set` that changes this often keeps its old members alive for the collector to copy. */
  readonly #running: Record<number, Running> = {}
  /** How many of them say what of the connection. */
  readonly #standings: Record<Standing, number> = { idle: 0, connecting: 0, open: 0, reconnecting: 0 }
  #isClosed = false
  #lastKey = 0
  #lastRequestId = 0
  /** Whether `onFallback` has heard that the socket is down. */
  #hasFallenBack = false

  constructor({ options, warn }: Setup, transports: readonly ClientTransport[], hooks: readonly CallHooks[]) {
    this.options = options
    this.warn = warn
    this.hooks = hooks
    this.write = hooks.find(({ write }) => write)?.write as Session['write']
    this.watchNetwork = hooks.find(({ watchNetwork }) => watchNetwork)?.watchNetwork
    this.preferred = options.transport ?? transports[0]?.['~name'] ?? 'http'
    const patience = options.orderTimeout ?? 2000
    this.line = new Line(patience, warn)
    this.backlog = new Backlog(patience)
    for (const { '~name': name, '~create': create } of transports) {
      this.dispatchers[name] = hooks.reduce((inner, { dispatcher }) => dispatcher?.(inner, name) ?? inner, create(this))
    }
    Object.assign(this.dispatchers, options.dispatchers)
  }

  isNeeded(transport: string): boolean {
    return Object.values(this.#running).some(({ wanted }) => wanted === transport)
  }

  nextRequestId(): string {
    return `${++this.#lastRequestId}`
  }

  /** Takes a call in, or stops it if the client is closed. Returns its key for `remove`. */
  add(call: Running): number {
    if (this.#isClosed) call.stop(closedError())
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
    if (this.#isClosed) this.setStatus('idle')
    // A listener may have closed it again.
    if (this.#isClosed) return
    for (const call of Object.values(this.#running)) call.move()
    for (const dispatcher of Object.values(this.dispatchers)) dispatcher.reconnect?.()
  }

  close(): void {
    if (this.#isClosed) return
    this.#isClosed = true
    const error = closedError()
    for (const call of Object.values(this.#running)) call.stop(error)
    for (const [name, dispatcher] of Object.entries(this.dispatchers)) {
      dispatcher.close?.()
      if (dispatcher.close && !dispatcher.reconnect) this.dispatchers[name] = SPENT
    }
    this.setStatus('closed')
  }

  setStatus(status: Status): void {
    if (status === 'open') this.#hasFallenBack = false
    this.#isClosed = status === 'closed'
    this.status.set(status)
    this.#updateConnection()
  }

  changeStanding(from: Standing, to: Standing): void {
    this.#standings[from]--
    this.#standings[to]++
    // Later, so that no listener runs in the middle of a call's own change.
    queueMicrotask(() => this.#updateConnection())
  }

  #updateConnection(): void {
    this.connection.set(connectionOf(this.status.value, this.#standings))
  }
}
