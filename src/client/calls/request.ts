import { sizeOfEvent } from '../../messages/credit.ts'
import { RpcError } from '../../messages/error.ts'
import { FILES } from '../../messages/headers.ts'
import type { Hint } from '../../messages/hint.ts'
import type { Exchange, Message, MessageHeaders } from '../../messages/message.ts'
import type { Parsed } from '../../messages/parse.ts'
import { hintsIn, readFailure, readJson, unreadable, unsendable } from '../../messages/replies.ts'
import type { ClientRequest, Dispatcher } from '../dispatcher.ts'
import type { Answered, CallHooks } from '../hooks.ts'

export type Grant = (events: number, size: number) => void

/** Where a stream's requests come from and their events go. */
export interface EventSink {
  /** The id of the last event that arrived. */
  readonly cursor: string | undefined
  /** Sees each reply but a failure first, and returns true for one that it has dealt with. It may then get a result too. */
  take?(reply: Message, request: Request): boolean
  /** Says that a request is being made, and returns how many events it has room for. */
  expect(): number
  start(cursor: string | undefined, grant: Grant): void
  push(event: unknown, id: string | undefined, size: number): void
  /** See `Receiver.move`. */
  readonly move: () => void
  readonly reopen: () => void
}

export interface Settlers {
  resolve(result: unknown): void
  reject(error: unknown): void
}

/** What a request tells its attempt beside its outcome. */
export interface RequestOwner {
  readonly sink: EventSink | undefined
  readonly signal: AbortSignal | undefined
  readonly hooks: readonly CallHooks[]
  started(): void
  failureHeaders: MessageHeaders | undefined
}

/** One request, and the reading of its replies. It settles once, and takes no reply after that. */
export class Request implements Answered {
  readonly message: ClientRequest
  readonly owner: RequestOwner
  exchange: Exchange | undefined
  readonly #settlers: Settlers
  /** `answered` by the server's last reply, or `cancelled` on this side. */
  #state: 'waiting' | 'streaming' | 'answered' | 'cancelled' = 'waiting'
  /** For all of a stream's events. */
  #hints: Hint[] | undefined

  constructor(message: ClientRequest, owner: RequestOwner, settlers: Settlers) {
    this.message = message
    this.owner = owner
    this.#settlers = settlers
  }

  get isOver(): boolean {
    return this.#state === 'answered' || this.#state === 'cancelled'
  }

  send(dispatcher: Dispatcher): void {
    if (this.isOver) return
    try {
      const receiver = {
        message: this.#receive.bind(this),
        error: this.cancel.bind(this),
        move: this.owner.sink?.move,
        '~reopen': this.owner.sink?.reopen,
      }
      this.exchange = dispatcher.dispatch(this.message, receiver)
    } catch (cause) {
      this.cancel(unsendable(cause))
    }
    // It may have been cancelled before the dispatcher returned.
    if (this.#state === 'cancelled') this.exchange?.cancel()
  }

  cancel(reason: unknown): void {
    if (this.isOver) return
    this.#state = 'cancelled'
    this.#settlers.reject(reason)
    this.exchange?.cancel()
  }

  #receive(reply: Parsed): void {
    if (this.isOver) return
    try {
      this.#read(reply)
    } catch (cause) {
      this.cancel(cause instanceof RpcError ? cause : unreadable(cause))
    }
  }

  #read(reply: Parsed): void {
    const { type, headers, flaw } = reply
    const { sink } = this.owner
    if (flaw) throw new TypeError(flaw)
    if (type === 'FAILURE') {
      this.#settlers.reject(readFailure(reply))
      this.#state = 'answered'
      this.owner.failureHeaders = headers ?? {}
    } else if (sink?.take?.(reply, this)) {
      return
    } else if (type === 'SUCCESS') {
      if (sink && !sink.take) throw new TypeError(`${this.message.procedure} is not a stream`)
      this.#settlers.resolve(this.#valueOf(reply, hintsIn(reply)))
      this.#state = 'answered'
    } else if (type === 'ES_EVENT' || type === 'ES_START' || type === 'ES_END') {
      if (!sink) throw new TypeError(`${this.message.procedure} is a stream`)
      // Not every server announces the start.
      if (this.#state === 'waiting') this.#start(sink, type === 'ES_START' ? reply : undefined)
      if (type === 'ES_EVENT') sink.push(this.#valueOf(reply, this.#hints), headers?.['event-id'], sizeOfEvent(reply))
      if (type === 'ES_END') {
        this.#settlers.resolve(undefined)
        this.#state = 'answered'
      }
    }
  }

  #valueOf(reply: Message, hints: Hint[] | undefined): unknown {
    const json = readJson(reply, hints)
    if (!reply.files && !reply.raw && !reply.headers?.[FILES]) return json
    for (const { read } of this.owner.hooks) {
      const value = read?.(reply, json, this)
      if (value) return value
    }
    return json
  }

  #start(sink: EventSink, start: Parsed | undefined): void {
    this.#state = 'streaming'
    this.#hints = start && hintsIn(start)
    this.owner.started()
    sink.start(start?.headers?.['event-id'], (events, size) => {
      if (!this.isOver) this.exchange?.grant?.(events, size)
    })
  }
}
