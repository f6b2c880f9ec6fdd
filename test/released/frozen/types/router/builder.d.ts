import type { Builder } from './builder-types.ts';
import type { App } from './procedure.ts';
/**
 * Starts a builder of procedures.
 *
 * @example
 * const rpc = createRpc<{ Bindings: Env }>()
 * const ping = rpc.procedure({ handler: () => 'pong' })
 */
export declare function createRpc<A extends App = App>(): Builder<A, NonNullable<A['Context']>, Record<never, never>>;
