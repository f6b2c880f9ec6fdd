import type { Exchange, Message, MessageHeaders } from '../messages/message.ts'

/** What the client needs of a `fetch`. */
export type Fetch = (url: string, init: RequestInit) => Promise<Response>

export type UploadBody = Blob | Uint8Array | ArrayBuffer | string | ReadableStream<Uint8Array>

/** One attempt at a call. It is a message, so a dispatcher can hand it to `encodeMessage` as it is. */
export interface ClientRequest extends Message {
  type: 'CALL'
  procedure: string
  /** Unique within the client. A notification has none. */
  id: string | undefined
  headers: MessageHeaders
  /** Set for a stream: how many events its reader has room for. `grant` adds to that. */
  credit: number | undefined
  /** For HTTP: the method in lower case, and the path below `baseUrl` if it is not the procedure's own. */
  method: string
  path: string | undefined
  /** For HTTP: what to send as the body, with the params in the query, and the call's own `fetch`. */
  upload?: UploadBody
  fetch?: Fetch
  /** Whether to wait for a connection that is down. Otherwise the call has another transport to go to. */
  patient: boolean
  /** The extension without which a socket cannot carry it. */
  '~needs'?: string
  /** Whether its call is made again if it fails for want of a connection. */
  '~retries'?: boolean
}

/** Where a dispatcher delivers the replies to one request. */
export interface Receiver {
  /** Takes each reply. A notification is answered with a bare `SUCCESS` once it has been sent. */
  message(reply: Message): void
  /** Says that no more replies will come. An `RpcError` with code 0 lets a stream resume. */
  error(error: unknown): void
  /** Asks a stream to cancel this request and make another from its cursor. One that could miss events stays. */
  move?: (() => void) | undefined
  /** As `move`, for a connection that is probably lost: any stream that would resume after a drop does so now. */
  '~reopen'?: (() => void) | undefined
}

/**
 * Carries calls over one transport.
 *
 * @example
 * const port: Dispatcher = {
 *   dispatch(request, receiver) {
 *     receivers.set(request.id, receiver)
 *     channel.postMessage(encodeMessage(request))
 *     return { cancel: () => channel.postMessage(encodeMessage({ ...request, type: 'CLOSE', body: undefined })) }
 *   },
 * }
 */
export interface Dispatcher {
  dispatch(request: ClientRequest, receiver: Receiver): Exchange
  /** Whether it carries the `files` of a request. Otherwise a call that has any is refused. */
  readonly carriesFiles?: boolean
  /** Runs at `$close()`, after every call has been cancelled. */
  close?(): void
  /** Runs at `$reconnect()`. A dispatcher that has `close` and lacks this stays closed. */
  reconnect?(): void
}
