import { type Context, Hono } from 'hono';
import type { AppOf, Router } from '../../router/router.ts';
import { type AdapterOptions, type HonoEnvOf, type OptionsParameter } from '../admission.ts';
import { type DurableOptions } from './durable.ts';
import type { ConnectionHooks } from './options.ts';
export type { ConnectionContext } from './options.ts';
export interface WsAdapterOptions<T = unknown> extends AdapterOptions<T>, ConnectionHooks<AppOf<T>> {
    /** Below the mount path. Default `/ws`. */
    connectionPath?: string;
    /** Has a Durable Object hold each socket, so that it can hibernate. */
    durable?: DurableOptions<Context<HonoEnvOf<T>>>;
}
/**
 * Serves a router's procedures over one WebSocket per client, on Workers.
 *
 * @example
 * export default new Hono().route('/rpc', wsAdapter(router))
 */
export declare function wsAdapter<T>(router: Router<T>, ...options: OptionsParameter<T, WsAdapterOptions<T>>): Hono;
