import { RpcError } from '../messages/error.ts'
import { writeJson } from '../messages/json.ts'
import { pathOf } from '../messages/names.ts'
import type { Plan } from './calls/attempt.ts'
import { Call } from './calls/call.ts'
import { openStream } from './calls/stream.ts'
import { openTwoWay } from './calls/two-way.ts'
import { CALL_FORMS, CLIENT_FORMS, checkOptions } from './check-options.ts'
import type { ClientOptions, StreamOptions } from './options.ts'
import { createProxy } from './proxy.ts'
import { Session } from './session.ts'
import type { Api, Client, ClientControls } from './typed.ts'
import { isStream } from './upload.ts'
import { urlOf, withQuery } from './url.ts'

function procedureOf(session: Session, name: string): object {
  function planOf(params: unknown, options: StreamOptions | undefined, manner?: Partial<Plan>): Plan {
    if (options) checkOptions(options, CALL_FORMS, 'A call', session.warn)
    const plan = { ...options, name, params, method: 'post', isNotification: false, ...manner }
    if (plan.body !== undefined || plan.fetch) plan.transport ??= 'http'
    if (isStream(plan.body)) plan.retry = 0
    return plan
  }
  const call = (params: unknown, options?: StreamOptions, manner?: Partial<Plan>): Promise<unknown> =>
    new Call(session, planOf(params, options, manner)).run()

  return Object.assign((params: unknown, options?: StreamOptions) => call(params, options), {
    async $safe(params: unknown, options?: StreamOptions) {
      try {
        return { success: true, value: await call(params, options) }
      } catch (error) {
        if (error instanceof RpcError) return { success: false, error }
        throw error
      }
    },
    $stream: (params: unknown, options?: StreamOptions) => openStream(session, planOf(params, options)),
    $open: (params: unknown, options?: StreamOptions) => openTwoWay(session, planOf(params, options)),
    $notify: (params: unknown, options?: StreamOptions) =>
      call(params, options, { transport: 'ws', isNotification: true }),
    $get: (params: unknown, options?: StreamOptions) => call(params, options, { transport: 'http', method: 'get' }),
    $url: (params: unknown) => new URL(withQuery(urlOf(session.options.baseUrl, pathOf(name)), writeJson(params))),
  })
}

/**
 * Makes a client from the type of a router or a contract.
 *
 * @example
 * const client = createClient<typeof router>({ baseUrl: '/rpc', transport: 'ws' })
 * await client.sayHello({ name: 'Ada' })
 */
export function createClient<A extends Api>(options: ClientOptions): Client<A> {
  const session = new Session(options)
  checkOptions(options, CLIENT_FORMS, 'A client', session.warn)
  const controls: ClientControls = {
    get $status() {
      return session.status.value
    },
    $onStatus: (listener) => session.status.listen(listener),
    get $connection() {
      return session.connection.value
    },
    $onConnection: (listener) => session.connection.listen(listener),
    $reconnect: () => session.reconnect(),
    $close: () => session.close(),
  }
  return createProxy((name) => procedureOf(session, name), controls) as Client<A>
}
