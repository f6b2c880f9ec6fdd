import { Hono } from 'hono';
import type { Router } from '../../router/router.ts';
import { type AdapterOptions, type OptionsParameter } from '../admission.ts';
export interface McpAdapterOptions<T = unknown> extends AdapterOptions<T> {
    /** Default `/mcp`. */
    path?: string;
    /** Guidance on the server as a whole. Default: the router's `info.description`. */
    instructions?: string;
}
/**
 * Serves the procedures marked `mcp` as tools, over Streamable HTTP and without sessions.
 *
 * @example
 * app.route('/rpc', mcpAdapter(router)) // POST /rpc/mcp
 */
export declare function mcpAdapter<T>(router: Router<T>, ...options: OptionsParameter<T, McpAdapterOptions<T>>): Hono;
