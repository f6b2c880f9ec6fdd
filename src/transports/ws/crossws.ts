import type { Hooks, Peer } from 'crossws'
import type { AppOf, Router } from '../../router/router.ts'
import type { AdapterOptions, OptionsParameter } from '../admission.ts'
import { failureResponse } from '../status.ts'
import { Connection } from './connection.ts'
import type { ConnectionHooks, Identity, RetireAfter } from './options.ts'
import { connectionFeatures } from './preset.ts'
import { admit } from './upgrade.ts'

/** The options of `wsHooks`. */
export interface WsHooksOptions<T = unknown> extends AdapterOptions<T, Request>, ConnectionHooks<AppOf<T>> {
  /** What handlers get as `env`. */
  env?: AppOf<T>['Bindings']
  /** Moves a socket's client to a new one after so many calls or milliseconds. Default: never. */
  retireAfter?: RetireAfter
}

/**
 * Serves a router's procedures over WebSockets on Node, Bun or Deno, as crossws hooks.
 *
 * @example
 * const sockets = nodeAdapter({ hooks: wsHooks(router) })
 * server.on('upgrade', (request, socket, head) => {
 *   // Without this, a client that resets its connection during the upgrade ends the process.
 *   socket.on('error', () => socket.destroy())
 *   sockets.handleUpgrade(request, socket, head)
 * })
 */
export function wsHooks<T>(router: Router<T>, ...options: OptionsParameter<T, WsHooksOptions<T>>): Partial<Hooks>
export function wsHooks(router: Router, options: WsHooksOptions = {}): Partial<Hooks> {
  const { env, retireAfter } = options
  const features = connectionFeatures(retireAfter)
  /** Each resolves once `onOpen` has run. Whatever a peer does meanwhile waits on it, in order. */
  const connections = new WeakMap<Peer, Promise<Connection>>()
  const whenOpen = (peer: Peer, act: (connection: Connection) => void) => connections.get(peer)?.then(act)

  return {
    async upgrade(request) {
      try {
        return { context: { edgemux: await admit(router, request, options, request) } }
      } catch (error) {
        return failureResponse(router['~failureOf'](error, { transport: 'ws' }))
      }
    },
    open(peer) {
      const identity = peer.context.edgemux as Identity
      const hooks = options as ConnectionHooks
      const connection = new Connection({ router, socket: peer, identity, hooks, env, features })
      const opened = connection.open().then(() => connection)
      connections.set(peer, opened)
    },
    message: (peer, message) =>
      whenOpen(peer, (open) =>
        open.receive(typeof message.rawData === 'string' ? message.rawData : message.uint8Array()),
      ),
    close: (peer, { code = 1005, reason = '' }) => whenOpen(peer, (open) => open.closed(code, reason)),
    error: (peer) => whenOpen(peer, (open) => open.closed(1006, '')),
  }
}
