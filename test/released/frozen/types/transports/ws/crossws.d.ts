import type { Hooks } from 'crossws';
import type { AppOf, Router } from '../../router/router.ts';
import { type AdapterOptions, type OptionsParameter } from '../admission.ts';
import type { ConnectionHooks } from './options.ts';
export interface WsHooksOptions<T = unknown> extends AdapterOptions<T, Request>, ConnectionHooks<AppOf<T>> {
    /** What handlers get as `env`. */
    env?: AppOf<T>['Bindings'];
}
/**
 * Serves a router's procedures over WebSockets on Node, Bun or Deno, as crossws hooks.
 *
 * @example
 * const sockets = nodeAdapter({ hooks: wsHooks(router) })
 * server.on('upgrade', sockets.handleUpgrade)
 */
export declare function wsHooks<T>(router: Router<T>, ...options: OptionsParameter<T, WsHooksOptions<T>>): Partial<Hooks>;
