import { Hono } from 'hono';
import type { Router } from '../../router/router.ts';
import { type AdapterOptions, type OptionsParameter } from '../admission.ts';
export type { AdapterOptions } from '../admission.ts';
/**
 * Serves a router's procedures as Hono routes, and its streams as server-sent events.
 *
 * @example
 * export default new Hono().route('/rpc', httpAdapter(router))
 */
export declare function httpAdapter<T>(router: Router<T>, ...options: OptionsParameter<T, AdapterOptions<T>>): Hono;
