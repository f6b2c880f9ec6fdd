import type { Context } from 'hono';
import type { Message } from '../messages/message.ts';
import { type Limits } from '../router/limits.ts';
import type { AppOf } from '../router/router.ts';
/** Origins beside the app's own from which browsers may call, such as `https://app.example.com`, or `*` for all. */
export type Origins = readonly string[] | ((origin: string) => boolean);
/** Hono's types for the table `T`. Variables are loose, since they belong to the app that mounts the adapter. */
export type HonoEnvOf<T> = {
    Bindings: AppOf<T>['Bindings'] & object;
    Variables: any;
};
/** Options of every adapter. `From` is what `context` gets. */
export interface AdapterOptions<T = unknown, From = Context<HonoEnvOf<T>>> {
    origins?: Origins;
    /** Makes the first `ctx`, once per HTTP request or socket. Throw an `RpcError` to refuse it. */
    context?: (from: From) => AppOf<T>['Context'] | Promise<AppOf<T>['Context']>;
}
/** The options as a last parameter, which is required where the procedures need a context. */
export type OptionsParameter<T, Options> = object extends AppOf<T>['Context'] ? [options?: Options] : [options: Options & {
    context: unknown;
}];
/** Throws a 403 for a request that a page on another origin sent. */
export declare function checkOrigin(request: Request, origins?: Origins): void;
/** Throws a 431 for a request whose header lines are over the limit. */
export declare function checkHeaderBytes(request: Request, limits: Limits): void;
/** The HTTP status of a `FAILURE`, whose body starts with its code. */
export declare function statusOf({ body }: Message): number;
export declare function failureResponse(failure: Message): Response;
/** Keeps a Worker running for `work`. Other runtimes run on anyway, and Hono throws when asked for their context. */
export declare function waitUntil(c: Context, work: Promise<unknown>): void;
/**
 * Holds a timer until the function that it returns is called. workerd fails a request that waits on no I/O and no timer,
 * as one does whose handler waits for its signal.
 */
export declare function keepAlive(): () => void;
