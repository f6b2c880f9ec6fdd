import type { Message } from '../messages/message.ts';
import type { Caller, Dispatched, RpcRequest, Snapshot } from './adapter.ts';
import { type Implementation } from './contract.ts';
import { type ErrorSite } from './failure.ts';
import { type Limits } from './limits.ts';
import type { App, Middleware, Table } from './procedure.ts';
import { type ProcedureInfo } from './table.ts';
export interface RouterInfo {
    title?: string;
    description?: string;
    version?: string;
}
export interface RouterOptions<A extends App = App, Transport = string, Contract = unknown> {
    info?: RouterInfo;
    /** The transports of procedures that name none. Default: `http` and `ws`. */
    defaultTransport?: Transport | readonly Transport[];
    /** Runs first, for every call on every transport. */
    middleware?: readonly Middleware<A['Bindings'], NonNullable<A['Context']>>[];
    /** Gets every error that callers see only as a 500. Default: `console.error`. */
    onError?: (error: unknown, site: ErrorSite) => unknown;
    /** Milliseconds between heartbeats, or 0 for none. Default 20,000. */
    heartbeatInterval?: number;
    limits?: Partial<Limits>;
    /** Sends stacks to callers. */
    debug?: boolean;
    /** Procedures that the table must implement. */
    contract?: Contract;
}
type AppsOf<T> = T extends {
    '~app': infer A;
} ? A : {
    [K in keyof T]: AppsOf<T[K]>;
}[keyof T];
type Needs<A, Key extends keyof App> = A extends {
    [K in Key]: infer Needed;
} ? (needed: Needed) => void : never;
type AllOf<Takers> = [Takers] extends [(needed: infer All) => void] ? All : never;
/** What the procedures of a table ask for between them, in the types that they gave `createRpc`. */
export interface AppOf<T> {
    Bindings: AllOf<Needs<AppsOf<T>, 'Bindings'>>;
    Context: AllOf<Needs<AppsOf<T>, 'Context'>> & object;
}
/** A table of procedures, ready to be served by any adapter. */
export interface Router<T = unknown, Transport = string> {
    readonly '~table': T;
    readonly '~transport': Transport;
    readonly procedures: readonly ProcedureInfo[];
    readonly info: RouterInfo;
    readonly limits: Limits;
    readonly heartbeatInterval: number;
    /**
     * Runs one call, and gives its replies to `caller.send`. Never throws.
     *
     * @example
     * const call = router.dispatch(decodeMessage(text), { transport: 'port', send: (reply) => post(encodeMessage(reply)) })
     */
    dispatch(request: RpcRequest, caller: Caller): Dispatched;
    /** Goes on with a stream from its snapshot, without running its middleware or handler again. */
    restore(snapshot: Snapshot, source: AsyncIterable<unknown>, caller: Caller): Dispatched;
    /** The `FAILURE` for an error in an adapter. Anything but an `RpcError` goes to `onError` and becomes a 500. */
    failure(error: unknown, site?: ErrorSite): Message;
}
/**
 * Checks a table of procedures and prepares it. Call it at the top level of a module: Workers let schemas be compiled
 * only there.
 *
 * @example
 * export const router = createRouter({ ping: rpc.procedure({ handler: () => 'pong' }) })
 */
export declare function createRouter<T extends Table & (C extends {
    '~table': infer Promised;
} ? Implementation<Promised> : unknown), Transport extends string = 'http' | 'ws', C = unknown>(table: T, options?: RouterOptions<NoInfer<AppOf<T>>, Transport, C>): Router<T, NoInfer<Transport>>;
export {};
