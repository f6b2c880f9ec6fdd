import type { RpcError } from '../messages/error.ts'
import type { AnySchema, Input, Schema } from '../schema/standard.ts'
import type { Ending } from './ending.ts'

/** An HTTP method that a procedure can answer. Every procedure answers `post`. */
export type Method = 'get' | 'post' | 'put' | 'patch' | 'delete'

/** The schema of `data` for each error code that a procedure declares. */
export type ErrorSchemas = { [code: number]: Schema }

/** The types of an app, given to `createRpc`. */
export interface App {
  /** The type of `env`. */
  Bindings?: unknown
  /** The first `ctx`, which an adapter's `context` option makes. */
  Context?: object
}

/** Anything that middleware should know of a procedure. Augment this interface to type its keys. */
export interface Meta {
  [key: string]: unknown
}

/** How a procedure appears as an MCP tool. */
export interface McpOptions {
  /** Default: the procedure's name, with `_` for each dot. */
  name?: string
  title?: string
  /** When and how an assistant should use the tool. Default: the procedure's `description`. */
  description?: string
  /** Default: whether the method is `get`. */
  readOnly?: boolean
  destructive?: boolean
  idempotent?: boolean
}

/** What a streamed request body may be. */
export interface BodyOptions {
  /** A longer one is a 413. */
  maxBytes: number
  /** Media types, such as `image/png` or `image/*`. Any other is a 415. Default: any. */
  types?: readonly string[]
}

/** What a caller sends beside the params, for the `inbound` or `body` option `I`. */
export type FlowOf<I> = I extends undefined ? undefined : I extends AnySchema ? { inbound: Input<I> } : { body: true }

/** The options of a procedure that have no bearing on its types. */
export interface Details {
  /** A REST route such as `/books/:bookId`, at which it is served as well. */
  path?: string
  description?: string
  /** The HTTP status of a success, from 200 to 299. Default 200. */
  status?: number
  /** With `false`, each HTTP call has a request of its own, so it can set a cookie and Hono sees its path. */
  batch?: boolean
  /** `true`, or a note that says what to use instead. */
  deprecated?: boolean | string
  /** Groups in OpenAPI. Default: the group that holds the procedure. */
  tags?: readonly string[]
  meta?: Meta
  /** Offers it as an MCP tool. A string is the guidance for assistants. */
  mcp?: boolean | string | McpOptions
}

/** The options of a procedure, other than its handler. */
export interface ProcedureOptions extends Details {
  params?: Schema
  response?: Schema
  errors?: ErrorSchemas
  inbound?: Schema
  body?: BodyOptions
  headers?: Schema
  raw?: boolean
  method?: Method
  transport?: string | readonly string[]
}

export interface StreamOptions {
  /** Milliseconds after which the stream must be reopened, through the middleware, to deliver more. */
  maxAge?: number
}

/** What handlers and middleware both get. Its members are getters: destructure it, as spreading copies none of them. */
export interface CallContext {
  /** The procedure's name, such as `books.getBook`. */
  readonly name: string
  readonly meta: Meta
  readonly transport: string
  readonly clientVersion: string | undefined
  /** Where a stream should go on from. */
  readonly lastEventId: string | undefined
  /** Fires when the call is cut short. */
  readonly signal: AbortSignal
  readonly header: (name: string) => string | undefined
  /** Sets a header of the reply. A stream must do so before its first event and its first wait. */
  readonly setHeader: (name: string, value: string) => void
  /** Keeps work going after the reply. A rejection goes to `onError`. */
  readonly waitUntil: (work: Promise<unknown>) => void
  /** Runs `listener` once, when the call or the stream has ended. What it throws goes to `onError`. */
  readonly onEnd: (listener: (ending: Ending) => unknown) => void
  /** Runs another procedure or stream of the table with this call's headers, through its middleware and schemas. */
  readonly call: <P extends Procedure>(
    procedure: P,
    ...args: Record<never, never> extends P['~params']
      ? [params?: P['~params'], options?: InnerOptions]
      : undefined extends P['~params']
        ? [params?: P['~params'], options?: InnerOptions]
        : [params: P['~params'], options?: InnerOptions]
  ) => P['~kind'] extends 'stream' | 'get stream' ? InnerStream<P['~result']> : Promise<P['~result']>
}

/** The options of `call`, with which a handler runs another procedure or stream. */
export interface InnerOptions {
  /** Where a stream that is read in a loop goes on from. One that a handler returns goes on where its client left off. */
  lastEventId?: string | undefined
}

/** What `call` gives for a stream. It starts when it is read, or returned from a stream's handler. */
export interface InnerStream<Event> extends AsyncIterable<Event> {
  /** The id of the event that `for await` last gave, for `withId`. */
  readonly lastEventId: string | undefined
}

/** Makes a declared error, to be thrown. */
export type Fail<Errors> = <Code extends keyof Errors & number>(
  code: Code,
  message: string,
  ...data: undefined extends Input<Errors[Code]> ? [data?: Input<Errors[Code]>] : [data: Input<Errors[Code]>]
) => RpcError<Code>

/** The members of every handler's argument. They are getters, so destructure it: spreading copies none of them. */
export interface HandlerContext<Params = unknown, Env = unknown, Ctx = object, Errors = ErrorSchemas>
  extends CallContext {
  readonly params: Params
  readonly ctx: Ctx
  readonly env: Env
  readonly fail: Fail<Errors>
}

/** A middleware's argument: a handler's, with `next` in place of `params`, which are not validated yet. */
export interface MiddlewareContext<Env = unknown, Ctx = object, Errors = ErrorSchemas>
  extends Omit<HandlerContext<unknown, Env, Ctx, Errors>, 'params'> {
  /** Runs the rest of the call with `added` joined to `ctx`, and rejects if that fails. Call it once. */
  readonly next: {
    (): Promise<Passed<NothingAdded>>
    <Added extends object>(added: Added): Promise<Passed<Added>>
  }
}

/** What `next()` adds when given nothing. It is not `{}`, which the compiler would merge with what another branch adds. */
export type NothingAdded = { '~nothing': true }

/** What `next` resolves with. Return it, so that the procedure learns the type of `ctx`. */
export interface Passed<Added = object> {
  readonly '~added': Added
}

/** What middleware returns where it does not return what `next` gave. */
// biome-ignore lint/suspicious/noConfusingVoidType: middleware that returns nothing
export type Nothing = undefined | void

/** A function that runs around a call, for `rpc.use`. It returns what `next` gives, or throws to refuse the call. */
export type Middleware<Env = unknown, Ctx = object, Added = object, Errors = ErrorSchemas> = (
  call: MiddlewareContext<Env, Ctx, Errors>,
) => Promise<object extends Added ? Passed | Nothing : Passed<Added>>

/** A procedure as the router reads it. */
export interface Definition extends ProcedureOptions, StreamOptions {
  stream: boolean
  middleware: readonly Middleware[]
  handler: (call: HandlerContext) => unknown
}

/** A procedure or stream, with the types that its callers see. `Transport` is `never` for the router's default. */
export interface Procedure<
  // biome-ignore lint/suspicious/noExplicitAny: params are invariant, so nothing narrower fits every procedure
  Params = any,
  Result = unknown,
  Errors = unknown,
  Kind = Method | 'stream' | 'get stream',
  Transport = string,
  Needs = unknown,
  Flow = unknown,
> {
  readonly '~definition': Definition
  readonly '~takes'?: (params: Params) => void
  readonly '~params': Params
  readonly '~result': Result
  readonly '~errors': Errors
  readonly '~kind': Kind
  readonly '~transport': Transport
  readonly '~app': Needs
  readonly '~flow': Flow
}

/** Procedures by name, in groups to any depth. The sentence is there for the compiler to quote. */
export interface Table {
  readonly [name: string]:
    | { readonly '~definition': Definition }
    | Table
    | 'a procedure, or a plain object of them: routers do not nest'
}
