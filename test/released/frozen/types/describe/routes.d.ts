import { Hono } from 'hono';
import type { Router } from '../router/router.ts';
import { type OpenApiOptions } from './openapi.ts';
/**
 * Serves a router's Arri app definition at `__definition` and its OpenAPI document at `openapi.json`. Each is made at
 * its first request, so that it costs the Worker's start nothing.
 *
 * @example
 * app.route('/rpc', describe(router))
 */
export declare function describe(router: Router, options?: OpenApiOptions): Hono;
