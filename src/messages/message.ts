import type { Attached } from './bytes/attached.ts'

export const PROTOCOL = 'ARRIRPC/0.0.8'

/** The first five name a procedure on their start line; the others are the whole of it. */
export type MessageType =
  | 'CALL'
  | 'CLOSE'
  | 'CREDIT'
  | 'EVENT'
  | 'END'
  | 'SUCCESS'
  | 'FAILURE'
  | 'CONNECTION_START'
  | 'HEARTBEAT'
  | 'ES_START'
  | 'ES_EVENT'
  | 'ES_END'

/** Header values by lower-case name. */
export type MessageHeaders = Record<string, string>

/**
 * One message of the protocol, in either direction.
 *
 * @example
 * const call: Message = { type: 'CALL', procedure: 'books.getBook', id: '7', body: '{"bookId":"42"}' }
 */
export interface Message {
  type: MessageType
  procedure?: string | undefined
  /** The `req-id` header. A call without one is a notification. */
  id?: string | undefined
  /** Every header but `content-type` and `req-id`, in the order written. */
  headers?: MessageHeaders | undefined
  /** JSON text. */
  body?: string | undefined
  /** In place of `body`, in the `SUCCESS` of a `raw` procedure. Only HTTP can carry it. */
  raw?: Response | undefined
  /** Bytes and files, for which the body has `null`. Only a transport that says it carries them is given any. */
  files?: Attached[] | undefined
}

/** Whether a reply is the last that its caller needs. */
export const isLastReply = ({ type }: Message): boolean => type === 'SUCCESS' || type === 'FAILURE' || type === 'ES_END'

/** A call or stream under way, as seen by the side that started it. */
export interface Exchange {
  /** Stops it. No message follows. Harmless once it has ended. */
  cancel(): void
  /** Lets a stream that was opened with `credit` send this many more events. `size` is that of those read. */
  grant?(events: number, size?: number): void
  /** Gives a two-way call an `EVENT`, or the `END` of its events. */
  post?(message: Message): void
}
