import type { AnySchema, Input, Json, JsonValue, Output, Received, Schema, Transparent } from '../schema/standard.ts';
import type { WithId } from './events.ts';
import type { App, CallContext, Details, ErrorSchemas, Fail, Method, MiddlewareContext, Nothing, NothingAdded, Passed, Procedure, StreamOptions } from './procedure.ts';
type None = Record<never, never>;
type Awaitable<T> = T | PromiseLike<T>;
type Merge<Old, New> = keyof Old & keyof New extends never ? Old & New : Omit<Old, keyof New> & New;
type EventOf<T> = T extends WithId<infer Event> ? Event : T;
type AddedBy<Returned> = Returned extends Passed<infer Added> ? (Added extends NothingAdded ? None : Added) : None;
type KeysOf<Union> = Union extends unknown ? keyof Union : never;
type ValueAt<Union, Key> = Union extends unknown ? (Key extends keyof Union ? Union[Key] : undefined) : never;
/** One object for all the ways through a middleware. A key that some of them do not add may be undefined. */
type Blend<Union> = {
    [Key in KeysOf<Union>]: ValueAt<Union, Key>;
};
/** The `HandlerContext` for the params `P` and the errors `E`. Each member is worked out only if the handler reads it. */
export interface HandlerArgument<P, E, A extends App, Ctx, Shared> extends CallContext {
    readonly params: Output<P, undefined>;
    readonly ctx: Ctx;
    readonly env: A['Bindings'];
    readonly fail: Fail<Merge<Shared, E>>;
}
/** `R` is Zod's own record of a schema's types, or for another library its Standard Schema properties. */
type Response<R> = {
    _zod?: R;
    '~standard': R | Schema['~standard'];
};
type Sent<R> = R extends {
    input: unknown;
} ? R['input'] : Input<{
    '~standard': R;
}, unknown>;
type ResultFor<R, Plain> = R extends undefined ? Plain : Awaitable<Sent<R>>;
type EventsFor<R, Plain> = Awaitable<AsyncIterable<R extends undefined ? Plain : Sent<R> | WithId<Sent<R>>>>;
type Arrives<R> = R extends {
    output: unknown;
} ? R['output'] : Received<{
    '~standard': R;
}>;
interface Implemented<P, R, E, M, T, Argument, Result> extends Details {
    /** Without it the procedure takes no params. */
    params?: P;
    /** Validates the result, or each event. Without it they are sent as plain JSON. */
    response?: Response<R>;
    errors?: E;
    /** An HTTP method that it answers beside POST. */
    method?: M;
    /** Default: the router's `defaultTransport`. */
    transport?: T | readonly T[];
    handler: (call: Argument) => Result;
}
type Literals = '' | 0 | 0n | boolean | [Literals] | Literals[] | {
    [key: string]: Literals;
};
/** Comes to `never` once `R` is known, so that nothing is inferred from it. */
type LiteralsFor<R> = R extends never ? Awaitable<Literals> : never;
type LiteralEventsFor<R> = R extends never ? AsyncIterable<Literals> : never;
/**
 * Accepts nothing. TypeScript types a handler without an argument before it has inferred the response, and would widen
 * `{ ok: true }` to `{ ok: boolean }`. This keeps the literals of a result wherever there is a `response`.
 */
interface KeepLiterals<Argument, Result> {
    response: {
        '~never': never;
    };
    handler: (call: Argument) => Result;
}
/** Accepts nothing either. It makes `response` a discriminant, which it can be while it is no bare type parameter. */
interface ElseWiden {
    response?: undefined;
    handler: never;
}
/** Params that need a date or bigint revived, from a library that cannot say where they are, make no procedure. */
type IfReadable<P, Made> = P extends Transparent | undefined ? Made : [Input<P>] extends [Json<Input<P>>] ? Made : 'This library cannot say where the dates and bigints of params are: take a string and transform it';
/** Makes procedures that share middleware and declared errors. Each method leaves this builder as it is. */
export interface Builder<A extends App, Ctx, Shared> {
    /** Adds middleware, which runs before params are validated. */
    use<Returned extends Passed | Nothing>(middleware: (call: MiddlewareContext<A['Bindings'], Ctx, Shared>) => Promise<Returned>): Builder<A, Merge<Ctx, Blend<AddedBy<Returned>>>, Shared>;
    /** Declares errors for every procedure made from the new builder. */
    errors<E extends ErrorSchemas>(errors: E): Builder<A, Ctx, Merge<Shared, E>>;
    procedure<Result, P extends AnySchema | undefined = undefined, R = undefined, E extends ErrorSchemas = None, M extends Method = 'post', T extends string = never>(options: Implemented<P, R, E, M, T, HandlerArgument<P, E, A, Ctx, Shared>, ResultFor<R, Result>> | KeepLiterals<HandlerArgument<P, E, A, Ctx, Shared>, LiteralsFor<R>> | ElseWiden): IfReadable<P, Procedure<Input<P, undefined>, R extends undefined ? (Result extends JsonValue ? Result : Json<Awaited<Result>>) : Arrives<R>, Merge<Shared, E>, M, T, A>>;
    /** Makes a stream, whose handler returns an async iterable of events. */
    stream<Event, P extends AnySchema | undefined = undefined, R = undefined, E extends ErrorSchemas = None, M extends Method = 'post', T extends string = never>(options: (Implemented<P, R, E, M, T, HandlerArgument<P, E, A, Ctx, Shared>, EventsFor<R, Event>> & StreamOptions & {
        stream?: true;
    }) | KeepLiterals<HandlerArgument<P, E, A, Ctx, Shared>, LiteralEventsFor<R>> | ElseWiden): IfReadable<P, Procedure<Input<P, undefined>, R extends undefined ? Json<EventOf<Event>> : Arrives<R>, Merge<Shared, E>, M extends 'get' ? 'get stream' : 'stream', T, A>>;
}
export {};
