import type { Context } from 'hono';
import type { Router } from '../../router/router.ts';
import type { ConnectionHooks, Identity } from './options.ts';
export interface DurableOptions<C = Context> {
    /** The name of the Durable Object binding whose class extends `socketObject(router)`. */
    binding: string;
    /** How many objects share the connections of one data centre. Default 4. */
    shards?: number;
    /** Names the object for a connection, in place of its data centre and shard. */
    key?: (c: C) => string | Promise<string>;
}
/** A connection that the Worker has admitted, and the adapter that did. */
export interface Ticket {
    identity: Identity;
    binding: string;
    connectionPath: string;
}
/**
 * Where `wsAdapter` and `socketObject` meet. Both run in the one module that is the Worker and its objects, and each
 * leaves here what the other needs.
 */
export declare const durables: {
    /** From `socketObject`, so that an app without one carries none of that code. */
    hold?: (c: Context, ticket: Ticket, options: DurableOptions) => Promise<Response>;
    /** From `wsAdapter`, since its hooks are functions, which cannot be sent to an object. */
    hooks: WeakMap<Router, Record<string, ConnectionHooks>>;
};
/** Tells the adapters of one router apart. */
export declare const adapterKey: (binding: string, connectionPath: string) => string;
