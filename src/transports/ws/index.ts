import { type Context, Hono } from 'hono'
import { RpcError } from '../../messages/error.ts'
import type { AppOf, Router } from '../../router/router.ts'
import type { AdapterOptions, HonoEnvOf, OptionsParameter } from '../admission.ts'
import { waitUntil } from '../lifetime.ts'
import { addRoute } from '../mount.ts'
import { failureResponse } from '../status.ts'
import { adapterKey, type DurableOptions, durables } from './durable.ts'
import type { ConnectionHooks, RetireAfter } from './options.ts'
import { connectionFeatures } from './preset.ts'
import { admit } from './upgrade.ts'
import { holdInWorker } from './worker-socket.ts'

export type { ConnectionContext, RetireAfter } from './options.ts'

/** The options of `wsAdapter`. */
export interface WsAdapterOptions<T = unknown> extends AdapterOptions<T>, ConnectionHooks<AppOf<T>> {
  /** Below the mount path. Default `/ws`. */
  connectionPath?: string
  /** Has a Durable Object hold each socket, so that it can hibernate. */
  durable?: DurableOptions<Context<HonoEnvOf<T>>>
  /** Moves a socket's client to a new one after so many calls or milliseconds. Default: never. Not with `durable`. */
  retireAfter?: RetireAfter
}

/**
 * Serves a router's procedures over one WebSocket per client, on Workers.
 *
 * @example
 * export default new Hono().route('/rpc', wsAdapter(router))
 */
export function wsAdapter<T>(router: Router<T>, ...options: OptionsParameter<T, WsAdapterOptions<T>>): Hono
export function wsAdapter(router: Router, options: WsAdapterOptions = {}): Hono {
  const { connectionPath = '/ws', durable, retireAfter } = options
  const features = connectionFeatures(retireAfter)
  const hooks = options as ConnectionHooks
  if (durable) {
    if (retireAfter) throw new TypeError('retireAfter is not for durable sockets, whose budgets each frame renews')
    const { binding, shards = 1 } = durable
    if (!Number.isInteger(shards) || shards < 1) throw new TypeError('durable.shards must be a whole number above 0')
    if (hooks.onOpen || hooks.onClose) {
      durables.hooks.set(router, { ...durables.hooks.get(router), [adapterKey(binding, connectionPath)]: hooks })
    }
  }

  async function upgrade(c: Context): Promise<Response> {
    const identity = await admit(router, c.req.raw, options, c)
    if (typeof WebSocketPair === 'undefined') {
      throw new RpcError(500, 'wsAdapter needs Workers. On other hosts, use wsHooks from edgemux/crossws')
    }
    if (durable) {
      const { binding } = durable
      if (durables.hold) return durables.hold(c, { identity, binding, connectionPath }, durable)
      throw new TypeError(
        `Export a class that extends socketObject(router) or stateObject({ router }), and bind it as "${binding}" in the wrangler configuration`,
      )
    }
    const setup = {
      router,
      identity,
      hooks,
      features,
      env: c.env,
      waitUntil: (work: Promise<unknown>) => waitUntil(c, work),
    }
    return holdInWorker(setup, c.req.raw.signal)
  }

  return addRoute(new Hono(), 'GET', connectionPath, async (c: Context) => {
    const response = await upgrade(c).catch((error) =>
      failureResponse(router['~failureOf'](error, { transport: 'ws' })),
    )
    // What middleware or `context` gave to `c.header()`, which Hono adds only to the responses that it makes.
    for (const [name, value] of c.newResponse(null).headers) {
      if (name === 'set-cookie' || !response.headers.has(name)) response.headers.append(name, value)
    }
    return response
  })
}
