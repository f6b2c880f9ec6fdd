import { DurableObject } from 'cloudflare:workers';
import type { Router } from '../router/router.ts';
/**
 * The base class of a Durable Object that holds a router's sockets, and hibernates while they are idle.
 *
 * @example
 * export class Sockets extends socketObject(router) {}
 */
export declare function socketObject<Env = unknown>(router: Router): new (state: DurableObjectState, env: Env) => DurableObject<Env>;
