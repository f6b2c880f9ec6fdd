import { rawResponses, requestBodies } from '../features/bodies/router.ts'
import { twoWayInRouter } from '../features/two-way/router.ts'
import type { Implementation } from './contract.ts'
import type { Table } from './procedure.ts'
import { type AppOf, createBaseRouter, type Router, type RouterOptions } from './router.ts'

/**
 * Checks a table of procedures and prepares it. Call it at the top level of a module: Workers let schemas be compiled
 * only there.
 *
 * @example
 * export const router = createRouter({ ping: rpc.procedure({ handler: () => 'pong' }) })
 */
export function createRouter<
  T extends Table & (C extends { '~table': infer Promised } ? Implementation<Promised> : unknown),
  Transport extends string = 'http' | 'ws',
  C = unknown,
>(table: T, options?: RouterOptions<NoInfer<AppOf<T>>, Transport, C>): Router<T, NoInfer<Transport>>
export function createRouter(table: Table, options?: object): Omit<Router, '~table' | '~transport'> {
  return createBaseRouter(table, options ?? {}, [requestBodies, rawResponses, twoWayInRouter])
}
