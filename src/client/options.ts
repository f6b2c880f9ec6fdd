import type { RpcError } from '../messages/error.ts'
import type { Dispatcher, Fetch, UploadBody } from './dispatcher.ts'

export type HeaderValues = Record<string, string | null | undefined>

/** Headers in any form that `fetch` takes. */
export type GivenHeaders = HeaderValues | Headers | Iterable<readonly string[]>

/** Headers, or a function that is asked for them before every attempt. */
export type HeadersOption = GivenHeaders | Promise<GivenHeaders> | (() => GivenHeaders | Promise<GivenHeaders>)

/** The state of a client's socket, or of all its transports together. */
export type Status = 'idle' | 'connecting' | 'open' | 'reconnecting' | 'closed'

/** One attempt at a call, as interceptors see and change it. */
export interface Outgoing {
  name: string
  params: unknown
  headers: HeaderValues
  transport: string
  /** For HTTP: the method in lower case, and the path below `baseUrl` if it is not the procedure's own. */
  method: string
  path?: string | undefined
}

/** Wraps every attempt. `next` resolves with the result, or for a stream once the attempt has ended. */
export type Interceptor = (call: Outgoing & { next(changes?: Changes): Promise<unknown> }) => Promise<unknown>

type Changes = Partial<Omit<Outgoing, 'transport' | 'headers'> & { headers: GivenHeaders }>

/** The options of one call. Each but `signal` can also be a client's default. */
export interface CallOptions<Transport = string> {
  /** Uses this transport and no other. */
  transport?: Transport
  /** Joined to the client's. */
  headers?: HeadersOption
  /** Milliseconds that each attempt may take, or for a stream may take to start. Default: no limit. */
  timeout?: number
  /** How often to try again after no answer, 408, 429 or 5xx. The call may then run more than once. Default 0. */
  retry?: number
  signal?: AbortSignal
  /**
   * In place of the global one. On Workers, the client's also opens its socket. A call that has its own, such as one from
   * `withProgress`, goes over HTTP.
   */
  fetch?: Fetch
}

/** The options of a call to a procedure that has `body`. */
export interface UploadOptions extends CallOptions<'http'> {
  /** A stream can be read only once, so its call is never retried. */
  body: UploadBody
  /** Default: a `Blob`'s own, `text/plain` for a string, else `application/octet-stream`. */
  contentType?: string
}

/** The options of one stream. */
export interface StreamOptions<Transport = string> extends CallOptions<Transport> {
  /** How often in a row to reopen it without success. Default: 3 times before it first starts, then without end. */
  retry?: number
  /** Starts after the event with this id. */
  lastEventId?: string
  /** Reopens it after a drop even where its events have no ids, so that some may repeat or be missed. */
  restart?: boolean
}

/** The options of `createClient`. */
export interface ClientOptions extends Omit<CallOptions, 'signal'> {
  /** Where the adapters are mounted. It may be relative in a browser, or where `fetch` takes such an address. */
  baseUrl: string | URL
  /** Default: `baseUrl` + `/ws`. */
  wsConnectionUrl?: string | URL
  /** The transport to use wherever it is offered and works. Default `http`. */
  transport?: 'http' | 'ws' | (string & {})
  /** Puts the HTTP calls of one turn in one request, where the server has `batchAdapter`. */
  batch?: boolean
  /** Sent as `client-version`. */
  clientVersion?: string
  /** Milliseconds that the socket, or a stream over HTTP, may take to open. Default 10,000. */
  connectTimeout?: number
  /**
   * Milliseconds that a call waits for earlier ones whose `headers` or interceptors are still running, before it goes
   * ahead of them with a warning. Default 2,000. With 0 it does not wait, and with `Infinity` it never goes ahead.
   * After an outage, it also bounds the wait of a call with `retry` for the answer to the one before it.
   */
  orderTimeout?: number
  /** Milliseconds between attempts: from `min` (250), doubling up to `max` (10,000), less up to half at random. */
  backoff?: { min?: number; max?: number }
  interceptors?: readonly Interceptor[]
  /** Told of every call and stream that ends in an `RpcError`, before its caller is. */
  onError?: (error: RpcError, call: { name: string }) => unknown
  /** Told once each time that the socket cannot be opened and calls go over HTTP. Default: `console.warn`. */
  onFallback?: (error: RpcError) => unknown
  /** Default: the global one, which Node has from version 22. */
  WebSocket?: new (
    url: string,
  ) => unknown
  /** Custom transports by name. */
  dispatchers?: Record<string, Dispatcher>
}
