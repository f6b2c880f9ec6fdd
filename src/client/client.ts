import { RpcError } from '../messages/error.ts'
import { createWarner } from './callbacks.ts'
import { Call } from './calls/call.ts'
import type { Plan } from './calls/plan.ts'
import { openStream } from './calls/stream.ts'
import type { CallHooks, Setup } from './hooks.ts'
import type { ClientOptions, StreamOptions } from './options.ts'
import { createProxy } from './proxy.ts'
import { type ClientTransport, Session } from './session.ts'
import type { ClientControls } from './typed.ts'

/** Makes the plan of one call to a procedure. */
export type Planner = (params: unknown, options: StreamOptions | undefined, manner?: Partial<Plan>) => Plan

export interface FeatureHooks extends CallHooks {
  /** The methods that it adds to each procedure. Where two features have the same, the first one's is used. */
  methods?(name: string, planOf: Planner, session: Session): object
}

/** An ability that a client can be made without, for `createBaseClient`. */
export interface ClientFeature {
  '~hooks'(setup: Setup): FeatureHooks
}

function procedureOf(session: Session, hooks: readonly FeatureHooks[], name: string): object {
  const planOf: Planner = (params, options, manner) => {
    const plan = { ...options, name, params, method: 'post', isNotification: false, ...manner }
    if (options) for (const each of hooks) each.plan?.(plan, options)
    if (plan.fetch) plan.transport ??= 'http'
    return plan
  }
  const call = (params: unknown, options?: StreamOptions, manner?: Partial<Plan>): Promise<unknown> =>
    new Call(session, planOf(params, options, manner)).run()

  return Object.assign(
    (params: unknown, options?: StreamOptions) => call(params, options),
    {
      async $safe(params: unknown, options?: StreamOptions) {
        try {
          return { success: true, value: await call(params, options) }
        } catch (error) {
          if (error instanceof RpcError) return { success: false, error }
          throw error
        }
      },
      $stream: (params: unknown, options?: StreamOptions) => openStream(session, planOf(params, options)),
      $notify: (params: unknown, options?: StreamOptions) =>
        call(params, options, { transport: 'ws', isNotification: true }),
      $get: (params: unknown, options?: StreamOptions) => call(params, options, { transport: 'http', method: 'get' }),
    },
    ...hooks.map(({ methods }) => methods?.(name, planOf, session)).reverse(),
  )
}

export function clientOf(
  options: ClientOptions,
  transports: readonly ClientTransport[],
  features: readonly ClientFeature[],
): unknown {
  const setup = { options, warn: createWarner() }
  const hooks = features.map((feature) => feature['~hooks'](setup))
  const session = new Session(setup, transports, hooks)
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
  return createProxy((name) => procedureOf(session, hooks, name), controls)
}
