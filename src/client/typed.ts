import type { RpcError } from '../messages/error.ts'
import type { Received } from '../schema/standard.ts'
import type { EventStream } from './calls/stream.ts'
import type { CallOptions, Status, StreamOptions, UploadOptions } from './options.ts'

/** A router or a contract, of which only the type is needed. */
export interface Api {
  readonly '~table': unknown
  readonly '~transport': string
}

/** What a call can fail with. Check `declared`, then `code`, to narrow `data`. */
export type CallError<Errors> =
  | (RpcError & { declared: false })
  | { [Code in keyof Errors]: RpcError<Code & number, Received<Errors[Code]>> & { declared: true } }[keyof Errors]

/** What `$safe` resolves with. Check `success` to get the `value` or the `error`. */
export type SafeResult<Result, Errors> = { success: true; value: Result } | { success: false; error: CallError<Errors> }

type None = Record<never, never>

/** Params may be left out where there are none, or all are optional. */
export type Args<Params, Options> = undefined extends Params
  ? [params?: Params, options?: Options]
  : None extends Params
    ? [params?: Params, options?: Options]
    : [params: Params, options?: Options]

/** As `Args`, at less cost to the compiler: a parameter that takes `void` may be left out. */
// biome-ignore lint/suspicious/noConfusingVoidType: see above
type Omittable<Params> = undefined extends Params ? Params | void : None extends Params ? Params | void : Params

type Fixed = Omit<CallOptions, 'transport'>

/** A procedure on a client: a function that calls it, with other ways to call it as methods. */
export interface ProcedureClient<Params, Result, Errors, Kind, Transport> {
  (params: Omittable<Params>, options?: CallOptions<Transport>): Promise<Result>
  /** Resolves with an `RpcError` instead of throwing it. An abort still rejects. */
  $safe(...args: Args<Params, CallOptions<Transport>>): Promise<SafeResult<Result, Errors>>
  /** Sends it over the socket and wants no reply. Resolves once it is sent. */
  $notify: 'ws' extends Transport ? (...args: Args<Params, Fixed>) => Promise<void> : never
  /** Calls it with an HTTP GET, which caches can answer. */
  $get: [Kind, 'http'] extends ['get', Transport] ? (...args: Args<Params, Fixed>) => Promise<Result> : never
  /** The address that `$get` would ask. */
  $url: [Kind, 'http'] extends ['get', Transport] ? (...args: Args<Params, never>) => URL : never
}

/** A stream on a client. `$stream` gives its events. */
export interface StreamClient<Params, Event, _Errors, Kind, Transport> {
  $stream(...args: Args<Params, StreamOptions<Transport>>): EventStream<Event>
  /** An address for a browser's own `EventSource`. */
  $url: [Kind, 'http'] extends ['get stream', Transport] ? (...args: Args<Params, never>) => URL : never
}

export interface Sending<Sent> {
  /** Resolves once the event has left, which waits while the handler is behind. Rejects if the call ends first. */
  send(event: Sent): Promise<void>
  /** Says that no more events follow those that were given to `send`. The handler's loop then ends. */
  end(): void
}

/** A procedure with `inbound`, under way. Cancel it with the `signal` option. */
export interface TwoWayCall<Sent, Result> extends Sending<Sent> {
  readonly result: Promise<Result>
}

/** A stream with `inbound`, under way. Leaving its loop, or `return()`, cancels both directions. */
export interface TwoWayStream<Sent, Event> extends Sending<Sent>, EventStream<Event> {}

/** A procedure or a stream with `inbound` on a client. `$open` starts the two-way call. */
export interface TwoWayClient<Params, Sent, Result, Kind, Transport> {
  /** Opens it at once, over the socket. */
  $open: Kind extends 'stream' | 'get stream'
    ? (...args: Args<Params, StreamOptions<Transport>>) => TwoWayStream<Sent, Result>
    : (...args: Args<Params, CallOptions<Transport>>) => TwoWayCall<Sent, Result>
}

/** A procedure with `body` on a client. Give the body in the options of the call. */
export interface UploadClient<Params, Result, Errors> {
  (params: Omittable<Params>, options: UploadOptions): Promise<Result>
  /** Resolves with an `RpcError` instead of throwing it. An abort still rejects. */
  $safe(params: Omittable<Params>, options: UploadOptions): Promise<SafeResult<Result, Errors>>
}

interface Leaf<Kind = unknown, Transport = unknown, Flow = unknown> {
  '~params': unknown
  '~result': unknown
  '~errors': unknown
  '~kind': Kind
  '~transport': Transport
  '~flow': Flow
}

type TransportOf<T extends Leaf, Default> = [T['~transport']] extends [never] ? Default : T['~transport']

/** The first case is one of the third, and spares the compiler most of its work for most procedures. */
type ClientOf<T, Default> =
  T extends Leaf<'post', never, undefined>
    ? ProcedureClient<T['~params'], T['~result'], T['~errors'], 'post', Default>
    : T extends Leaf<unknown, unknown, { inbound: infer Sent }>
      ? TwoWayClient<T['~params'], Sent, T['~result'], T['~kind'], Exclude<TransportOf<T, Default>, 'http'>>
      : T extends Leaf<unknown, unknown, { body: true }>
        ? UploadClient<T['~params'], T['~result'], T['~errors']>
        : T extends Leaf<'stream' | 'get stream'>
          ? StreamClient<T['~params'], T['~result'], T['~errors'], T['~kind'], TransportOf<T, Default>>
          : T extends Leaf
            ? ProcedureClient<T['~params'], T['~result'], T['~errors'], T['~kind'], TransportOf<T, Default>>
            : GroupClient<T, Default>

/** A group on a client, with a member for each of its procedures, streams and groups. */
export type GroupClient<T, Default> = { readonly [K in keyof T]: ClientOf<T[K], Default> }

/** What a client has beside its procedures, to watch, renew and close its connection. */
export interface ClientControls {
  /** The state of the socket. */
  readonly $status: Status
  /** Calls `listener` at each change of `$status`, until the function that this returns is called. */
  $onStatus(listener: (status: Status) => unknown): () => void
  /** The state of all transports together. It is `reconnecting` while the client is cut off. */
  readonly $connection: Status
  /** Calls `listener` at each change of `$connection`, until the function that this returns is called. */
  $onConnection(listener: (status: Status) => unknown): () => void
  /**
   * Opens a new socket, with the cookies and headers of now. Calls under way finish on the old one, and streams move over
   * from their cursors. After `$close()`, it lets the client be used again.
   */
  $reconnect(): void
  /** Fails every call and stream, under way or to come, and closes the socket. */
  $close(): void
}

/** The client of a router or a contract, as `createClient` returns it. */
export type Client<A extends Api> = GroupClient<A['~table'], A['~transport']> & ClientControls
