import type { Attached } from '../messages/bytes/attached.ts'
import type { Exchange, Message, MessageHeaders } from '../messages/message.ts'
import type { RawParams } from '../schema/values/reader.ts'
import type { Schedule } from './timers.ts'

/** One call, whichever transport brought it. A decoded `CALL` message is one as it is. */
export interface RpcRequest extends RawParams {
  procedure?: string | undefined
  /** Echoed in every reply. */
  id?: string | undefined
  /** Headers that the message carried. They cannot stand in for those that only a browser or proxy may set. */
  headers?: MessageHeaders | undefined
  /** How many events a stream may send before it waits for `grant`. Default: no limit. */
  credit?: number | undefined
  /** How large they may be in all, for an adapter that also grants sizes. Default: no limit. */
  '~sizeCredit'?: number | undefined
  /** The body of a procedure that has `body`. */
  upload?: Upload | undefined
}

/** A body that is read as it arrives. Its source stays the adapter's, which drops what is left unread. */
export interface Upload {
  /** Its `content-type`, and its length in bytes, where its sender gave them. */
  type: string | undefined
  length: number | undefined
  /** Set once the handler has the body. A raw response may then go on reading it after the call has ended. */
  isTaken?: boolean
  /** The next chunk, or nothing at the end. */
  read(): Promise<Uint8Array | undefined>
}

/** The adapter's end of a call. One caller may serve all the calls of a connection. */
export interface Caller {
  /** The name that procedures list in `transport`. */
  transport: string
  /**
   * Takes the replies, perhaps before `dispatch` has returned: `SUCCESS` or `FAILURE`; or `ES_START`, any `ES_EVENT`s,
   * perhaps `FAILURE`, and `ES_END`. A two-way call also sends `CREDIT`. It must neither throw nor change them.
   */
  send(message: Message): void
  env?: unknown
  /** The first `ctx`. */
  ctx?: object | undefined
  /** Reads a header of the HTTP request or the upgrade, by its lower-case name. */
  header?(name: string): string | null | undefined
  waitUntil?(work: Promise<unknown>): void
  /** Whether a reply may have these `files`. Otherwise bytes are written into the body as base64. */
  carriesFiles?(files?: readonly Attached[]): boolean
  /** Without it, setting a cookie is an error. */
  setCookie?(cookie: string): void
  /** Handed to topic subscriptions, which hibernate with a socket object. */
  host?: unknown
  /** Stands in for `setTimeout`, where many callers share the timers of one host. */
  '~schedule'?: Schedule | undefined
  /** Hears that the invocation can make no more subrequests. `id` is that of a call which is about to fail. */
  '~outOfSubrequests'?(id: string | undefined): void
  /** When the request arrived, ahead of `context`. */
  '~since'?: number | undefined
  /** The socket's `Connection`, for a caller that serves one. */
  '~connection'?: unknown
}

/** A call or stream as its adapter holds it. */
export interface Dispatched extends Exchange {
  /** Whether its last reply has been sent, or it was cancelled. */
  readonly ended: boolean
  /** Whether it may go on for as long as its caller stays, as a stream does. */
  readonly '~lasts'?: boolean
  grant(events: number, size?: number): void
  /** All that `router.restore` needs, for a stream that may outlive the memory of its host. */
  snapshot(): Snapshot | undefined
}

export interface Snapshot {
  id: string | undefined
  procedure: string
  /** Where the source is, in its own terms. */
  address: unknown
  /** The id of the last event sent. */
  cursor: string
  credit: number | undefined
  /** How large its further events may be in all. It is below 0 after one that was larger. */
  sizeCredit?: number | undefined
  /** When `maxAge` is up, in milliseconds since the epoch. */
  expires: number | undefined
}
