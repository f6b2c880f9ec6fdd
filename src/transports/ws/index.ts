import { type Context, Hono } from 'hono'
import type { AppOf, Router } from '../../router/router.ts'
import { type AdapterOptions, failureResponse, type HonoEnvOf, type OptionsParameter, waitUntil } from '../admission.ts'
import { adapterKey, type DurableOptions, durables } from './durable.ts'
import type { ConnectionHooks } from './options.ts'
import { admit } from './upgrade.ts'
import { holdInWorker } from './worker-socket.ts'

export type { ConnectionContext } from './options.ts'

export interface WsAdapterOptions<T = unknown> extends AdapterOptions<T>, ConnectionHooks<AppOf<T>> {
  /** Below the mount path. Default `/ws`. */
  connectionPath?: string
  /** Has a Durable Object hold each socket, so that it can hibernate. */
  durable?: DurableOptions<Context<HonoEnvOf<T>>>
}

/**
 * Serves a router's procedures over one WebSocket per client, on Workers.
 *
 * @example
 * export default new Hono().route('/rpc', wsAdapter(router))
 */
export function wsAdapter<T>(router: Router<T>, ...options: OptionsParameter<T, WsAdapterOptions<T>>): Hono
export function wsAdapter(router: Router, options: WsAdapterOptions = {}): Hono {
  const { connectionPath = '/ws', durable } = options
  const hooks = options as ConnectionHooks
  if (durable) {
    const { binding, shards = 1 } = durable
    if (!Number.isInteger(shards) || shards < 1) throw new TypeError('durable.shards must be a whole number above 0')
    if (hooks.onOpen || hooks.onClose) {
      durables.hooks.set(router, { ...durables.hooks.get(router), [adapterKey(binding, connectionPath)]: hooks })
    }
  }

  return new Hono().get(connectionPath, async (c: Context) => {
    try {
      const identity = await admit(router, c.req.raw, options, c)
      if (durable) {
        const { binding } = durable
        if (durables.hold) return await durables.hold(c, { identity, binding, connectionPath }, durable)
        throw new TypeError(
          `Export a class that extends socketObject(router), and bind it as "${binding}" in the wrangler configuration`,
        )
      }
      const setup = { router, identity, hooks, env: c.env, waitUntil: (work: Promise<unknown>) => waitUntil(c, work) }
      return await holdInWorker(setup, c.req.raw.signal)
    } catch (error) {
      return failureResponse(router['~failureOf'](error, { transport: 'ws' }))
    }
  })
}
