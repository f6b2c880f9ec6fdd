import type { AnySchema, Input, Json, JsonValue, Output, Received, Schema, Transparent } from '../schema/standard.ts'
import type { WithId } from './events.ts'
import type {
  App,
  BodyOptions,
  CallContext,
  Details,
  ErrorSchemas,
  Fail,
  FlowOf,
  Method,
  MiddlewareContext,
  Nothing,
  NothingAdded,
  Passed,
  Procedure,
  StreamOptions,
} from './procedure.ts'

// The compiler instantiates these signatures several times for every procedure of an app, so each type parameter and
// conditional in them counts. test/budgets holds the total.

type None = Record<never, never>
/** With `Promise` named, the compiler reports a wrong result by its type argument, and not through `then`. */
type Awaitable<T> = T | Promise<T> | PromiseLike<T>
type Yielded<Event> = Event | WithId<Event>
type Merge<Old, New> = keyof Old & keyof New extends never ? Old & New : Omit<Old, keyof New> & New
type EventOf<T> = T extends WithId<infer Event> ? Event : T

type AddedBy<Returned> = Returned extends Passed<infer Added> ? (Added extends NothingAdded ? None : Added) : None
type KeysOf<Union> = Union extends unknown ? keyof Union : never
type ValueAt<Union, Key> = Union extends unknown ? (Key extends keyof Union ? Union[Key] : undefined) : never
/** One object for all the ways through a middleware. A key that some of them do not add may be undefined. */
type Blend<Union> = { [Key in KeysOf<Union>]: ValueAt<Union, Key> }

/**
 * The `HandlerContext` for the params `P`, the errors `E`, the `inbound` or `body` option `I` and the headers `H`. Each
 * member is worked out only if the handler reads it.
 */
export interface HandlerArgument<P, E, A extends App, Ctx, Shared, I = undefined, H = undefined> extends CallContext {
  readonly params: Output<P, undefined>
  /** What the caller sends after the params, where the procedure has `inbound`. */
  readonly inbound: I extends AnySchema ? AsyncIterable<Output<I>> : undefined
  /** The request's body, where the procedure has `body`. */
  readonly body: I extends BodyOptions ? ReadableStream<Uint8Array> : undefined
  /** The validated headers, where the procedure has `headers`. */
  readonly headers: Output<H, undefined>
  readonly ctx: Ctx
  readonly env: A['Bindings']
  readonly fail: Fail<Merge<Shared, E>>
}

/** `R` is Zod's own record of a schema's types, for another library its Standard Schema properties, or `raw`'s `true`. */
type ResponseSchema<R> = { _zod?: R; '~standard': R | Schema['~standard'] }
type Sent<R> = R extends { input: unknown }
  ? R['input']
  : R extends boolean
    ? Response
    : Input<{ '~standard': R }, unknown>
type ResultFor<R, Plain> = R extends undefined ? Plain : Awaitable<Sent<R>>
type EventsFor<R, Plain> = Awaitable<AsyncIterable<R extends undefined ? Plain : Yielded<Sent<R>>>>
type Arrives<R> = R extends { output: unknown }
  ? R['output']
  : R extends boolean
    ? Response
    : Received<{ '~standard': R }>

/** A string in place of an option's type is advice, which the compiler quotes to whoever made that mistake. */
interface Implemented<P, R, E, M, T, I, H, Argument, Result> extends Details {
  /** Without it the procedure takes no params. */
  params?: P
  /** Validates the result, or each event. Without it they are sent as plain JSON. */
  response?: ResponseSchema<R>
  errors?: E
  /** Makes it two-way: validates each event that the caller sends after the params. It then needs a socket. */
  inbound?: I & AnySchema
  /** Streams the HTTP request's body to the handler. Params are then in the query or the path. */
  body?: I extends AnySchema ? 'body takes { maxBytes }, and no inbound beside it. A schema goes in params' : I
  /** Validates request headers, by their lower-case names. */
  headers?: H
  /** The handler returns a `Response`, and the client gets one. It then needs HTTP. */
  raw?: R extends object ? 'A raw procedure has no response schema' : R extends boolean ? true : R
  /** An HTTP method that it answers beside POST. */
  method?: M
  /** Default: the router's `defaultTransport`. */
  transport?: T | readonly T[]
  handler: (call: Argument) => Result
  /** @deprecated Not an option: write `params`. */
  input?: P extends undefined ? 'Write params in place of input' : unknown
  /** @deprecated Not an option: write `response`. */
  output?: R extends undefined ? 'Write response in place of output' : unknown
}

type Literals = '' | 0 | 0n | boolean | [Literals] | Literals[] | { [key: string]: Literals }

/**
 * Accepts nothing. TypeScript types a handler without an argument before it has inferred the response, and would widen
 * `{ ok: true }` to `{ ok: boolean }`. This keeps the literals of a result wherever there is a `response`.
 */
interface KeepLiterals<R, Argument, Result> {
  response: { '~never': never }
  /**
   * Its result comes to `never` once `R` is known, so that nothing is inferred from it. With `R` in it, this signature is
   * not older than that of `Implemented`: TypeScript 5 reports a wrong result against the older one.
   */
  handler: (call: Argument) => R extends never ? Result : never
}

/** Accepts nothing either. It makes `response` a discriminant, which it can be while it is no bare type parameter. */
interface ElseWiden {
  response?: undefined
  handler: never
}

/** Where `handler` is misspelt, the compiler infers nothing from `Implemented`, and without this blames the schemas. */
interface Schemas<P, R> {
  params?: P
  response?: ResponseSchema<R>
}

type AsJson<Result> =
  Result extends AsyncIterable<unknown>
    ? { 'This handler gives events: make it with rpc.stream()': never }
    : Json<Result>

/** Params that need a date or bigint revived, from a library that cannot say where they are, make no procedure. */
type IfReadable<P, Made> = P extends Transparent | undefined
  ? Made
  : [Input<P>] extends [Json<Input<P>>]
    ? Made
    : 'This schema library cannot say where its dates and bigints are: use Zod 4, or take a string and transform it'

// A module that exports one of these functions and emits declarations must be able to name its type.

/** A builder's `procedure`. */
export type ProcedureMaker<A extends App, Ctx, Shared, Needed = unknown> = <
  Result,
  P extends AnySchema | undefined = undefined,
  R = undefined,
  E extends ErrorSchemas = None,
  M extends Method = 'post',
  T extends string = never,
  I extends AnySchema | BodyOptions | undefined = undefined,
  H extends AnySchema | undefined = undefined,
>(
  options:
    | (Implemented<P, R, E, M, T, I, H, HandlerArgument<P, E, A, Ctx, Shared, I, H>, ResultFor<R, Result>> & Needed)
    | KeepLiterals<R, HandlerArgument<P, E, A, Ctx, Shared, I, H>, Awaitable<Literals>>
    | (ElseWiden & Schemas<P, R>),
) => IfReadable<
  P,
  Procedure<
    Input<P, undefined>,
    R extends undefined ? (Result extends JsonValue ? Result : AsJson<Awaited<Result>>) : Arrives<R>,
    Merge<Shared, E>,
    M,
    T,
    A,
    FlowOf<I>
  >
>

/** A builder's `stream`. */
export type StreamMaker<A extends App, Ctx, Shared, Needed = unknown> = <
  Event,
  P extends AnySchema | undefined = undefined,
  R = undefined,
  E extends ErrorSchemas = None,
  M extends Method = 'post',
  T extends string = never,
  I extends AnySchema | BodyOptions | undefined = undefined,
  H extends AnySchema | undefined = undefined,
>(
  options:
    | (Implemented<P, R, E, M, T, I, H, HandlerArgument<P, E, A, Ctx, Shared, I, H>, EventsFor<R, Event>> &
        StreamOptions & { stream?: true; raw?: never; body?: never } & Needed)
    | KeepLiterals<R, HandlerArgument<P, E, A, Ctx, Shared, I, H>, AsyncIterable<Literals>>
    | (ElseWiden & Schemas<P, R>),
) => IfReadable<
  P,
  Procedure<
    Input<P, undefined>,
    R extends undefined ? Json<EventOf<Event>> : Arrives<R>,
    Merge<Shared, E>,
    M extends 'get' ? 'get stream' : 'stream',
    T,
    A,
    FlowOf<I>
  >
>

/** The options of a procedure whose params have all that its middleware names. */
export interface WithParams<Named> {
  params: { '~standard': { types?: { output: Named } | undefined } }
}

/** Makes procedures that share middleware and declared errors. Each method leaves this builder as it is. */
export interface Builder<A extends App, Ctx, Shared, Needed = unknown> {
  /** Adds middleware that runs after params are validated. Each procedure's params must then have what `params` names. */
  use<S extends Schema, Returned extends Passed | Nothing>(
    params: S,
    middleware: (
      call: MiddlewareContext<A['Bindings'], Ctx, Shared> & { readonly params: Output<S> },
    ) => Promise<Returned>,
  ): Builder<A, Merge<Ctx, Blend<AddedBy<Returned>>>, Shared, Needed & WithParams<Input<S> & Output<S>>>

  // Last, since `Parameters` reads only the last signature.
  /** Adds middleware, which runs before params are validated. */
  use<Returned extends Passed | Nothing>(
    middleware: (call: MiddlewareContext<A['Bindings'], Ctx, Shared>) => Promise<Returned>,
  ): Builder<A, Merge<Ctx, Blend<AddedBy<Returned>>>, Shared, Needed>

  /** Declares errors for every procedure made from the new builder. */
  errors<E extends ErrorSchemas>(errors: E): Builder<A, Ctx, Merge<Shared, E>, Needed>

  /** Makes a procedure, whose handler returns one result. */
  procedure: ProcedureMaker<A, Ctx, Shared, Needed>

  /** Makes a stream, whose handler returns an async iterable of events. */
  stream: StreamMaker<A, Ctx, Shared, Needed>
}
