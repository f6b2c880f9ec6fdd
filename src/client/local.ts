import type { App } from '../router/procedure.ts'
import type { AppOf, Router } from '../router/router.ts'
import { createClient } from './client.ts'
import type { Dispatcher } from './dispatcher.ts'
import type { ClientOptions } from './options.ts'
import type { Client } from './typed.ts'

type Shared =
  'transport' | 'headers' | 'clientVersion' | 'timeout' | 'orderTimeout' | 'retry' | 'interceptors' | 'onError'

export interface LocalClientOptions<A extends App = App> extends Pick<ClientOptions, Shared> {
  /** What handlers get as `env`. */
  env?: A['Bindings']
  /** The first `ctx`. */
  ctx?: A['Context']
  waitUntil?: (work: Promise<unknown>) => void
  /** Gets each cookie that a procedure sets. */
  setCookie?: (cookie: string) => void
}

/**
 * Makes a client that calls a router in the same process, through its middleware, validation and JSON. Its headers are
 * trusted as an HTTP request's are, so a server-rendered page can pass its `cookie` on.
 *
 * @example
 * const client = createLocalClient(router, { env })
 */
export function createLocalClient<T, Transport extends string>(
  router: Router<T, Transport>,
  { env, ctx, waitUntil, setCookie = () => {}, ...options }: LocalClientOptions<AppOf<T>> = {},
): Client<Router<T, Transport>> {
  const dispatcherOf = (transport: string): Dispatcher => ({
    dispatch(request, receiver) {
      const { headers } = request
      const isNotification = request.id === undefined
      if (isNotification) receiver.message({ type: 'SUCCESS' })
      const header = (name: string) => (Object.hasOwn(headers, name) ? headers[name] : undefined)
      const caller = { transport, env, ctx, waitUntil, setCookie, header, send: receiver.message.bind(receiver) }
      return router.dispatch({ ...request, path: undefined }, caller)
    },
  })
  const transports = new Set(['http', 'ws', ...router.procedures.flatMap((procedure) => procedure.transports)])
  const dispatchers = Object.fromEntries([...transports].map((name) => [name, dispatcherOf(name)]))
  return createClient({ ...options, baseUrl: 'http://localhost', dispatchers })
}
