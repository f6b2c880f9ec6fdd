import { Hono } from 'hono';
import type { Router } from '../router/router.ts';
import { type ExplorerOptions } from './catalog.ts';
export type { ExplorerOptions } from './catalog.ts';
/**
 * Serves a page at `__explorer` on which people read a router's procedures and try them.
 *
 * @example
 * export default new Hono().route('/rpc', httpAdapter(router)).route('/rpc', explorer(router))
 */
export declare function explorer(router: Router, options?: ExplorerOptions): Hono;
