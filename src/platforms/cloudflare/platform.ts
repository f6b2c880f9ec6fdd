import { env as workerEnv } from 'cloudflare:workers'
import type { Platform } from '../../state/core/platform.ts'
import { expectFlag } from '../../transports/compatibility.ts'
import { namespaceOf, objectAt } from './binding.ts'
import { classFor, stepsToAdd } from './set-up.ts'
import { connectFromWorker } from './worker-sockets.ts'

/** The runtime gives no code for this. */
const WRONG_CLASS = /RPC receiver does not implement|does not support RPC/

/** Reaches keys as Durable Objects. */
export const cloudflare: Platform = {
  currentEnv: () => workerEnv,
  async request(env, address, send) {
    const { binding, name, key } = address
    expectFlag('enhanced_error_serialization', '2026-04-21', 'an error from a Durable Object loses its code')
    const namespace = namespaceOf(env, binding, () => classFor(address))
    try {
      // A new stub, since one that has thrown stays broken.
      return await send(objectAt(namespace, `${name}/${key}`, address))
    } catch (cause) {
      if (!WRONG_CLASS.test((cause as Error | undefined)?.message ?? '')) throw cause
      const wanted = classFor(address)
      const fix = `Give it class_name = "${wanted.className}".${stepsToAdd(wanted)}`
      throw new TypeError(`The binding "${binding}" is not ${wanted.what}. ${fix}`, { cause })
    }
  },
  connect: connectFromWorker,
  isPassing(error) {
    const { retryable, overloaded, durableObjectReset } = error as Record<string, boolean | undefined>
    return !!(retryable || overloaded || durableObjectReset)
  },
}
