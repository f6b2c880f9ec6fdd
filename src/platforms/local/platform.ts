import { AsyncLocalStorage } from 'node:async_hooks'
import type { Address, Platform } from '../../state/core/platform.ts'
import { type LocalObject, Restarted } from './local-object.ts'
import type { Objects } from './objects.ts'

/** What the `env` of a local platform has under the name of each binding. */
export interface LocalBinding {
  /** @internal */
  readonly '~objects': unknown
}

/** The `env` of the call or the object whose code is running. */
export const runningEnv = /* @__PURE__ */ new AsyncLocalStorage<unknown>()

const OBJECT = Symbol()

const objectsIn = (env: unknown, binding: string): Objects | undefined =>
  (env as Record<string, LocalBinding | undefined> | undefined)?.[binding]?.['~objects'] as Objects | undefined

function objectAt(env: unknown, address: Address): LocalObject {
  const objects = objectsIn(env, address.binding)
  if (objects?.serves(address)) return objects.at(address)
  throw new TypeError(
    objects
      ? `The local platform does not serve "${address.name}": add its definition to the list of createLocalPlatform`
      : `env has no binding "${address.binding}". List the definition of "${address.name}" in createLocalPlatform, ` +
          "and pass the platform's env to the adapter or to createLocalClient",
  )
}

const stubOf = (object: LocalObject): object =>
  new Proxy(
    {},
    { get: (_, name) => (name === OBJECT ? object : (...args: unknown[]) => object.request(name as string, args)) },
  )

/** Reaches the objects that an `env` leads to, in this process. */
export const local: Platform = {
  currentEnv() {
    const env = runningEnv.getStore()
    if (env) return env
    throw new TypeError('A subscription that is read outside a call needs its env: subscribe(key, { env })')
  },
  request: async (env, address, send) => send(stubOf(objectAt(env, address))),
  connect: (stub, _address, sink, depth) => (stub as { [OBJECT]: LocalObject })[OBJECT].connect(sink, depth),
  isPassing: (error) => error instanceof Restarted,
  scopeOf: (env, binding) => objectsIn(env, binding)?.scope ?? '',
}
