import type { Listener, Recipient } from '../../state/core/delivery/listener.ts'
import type { Place } from '../../state/core/platform.ts'
import { socketClass, stepsToBind, type Wanted } from './set-up.ts'

/** The Durable Object namespace that `env` has under `binding`. */
export function namespaceOf(env: unknown, binding: string, classFor: () => Wanted): DurableObjectNamespace {
  const namespace = (env as Record<string, DurableObjectNamespace | undefined> | undefined)?.[binding]
  if (typeof namespace?.idFromName === 'function') return namespace
  const wanted = classFor()
  throw new TypeError(
    `There is no Durable Object binding "${binding}". Export ${wanted.what} from the Worker, and list it in the ` +
      `wrangler configuration under durable_objects.bindings.${stepsToBind(binding, wanted)}`,
  )
}

/** The object of that name. A jurisdiction is part of its id, and a hint counts only when it is first used. */
export function objectAt(namespace: DurableObjectNamespace, name: string, place: Place): DurableObjectStub {
  const { jurisdiction, locationHint } = place
  const within = jurisdiction ? restrict(namespace, jurisdiction) : namespace
  return within.get(within.idFromName(name), locationHint && { locationHint })
}

function restrict(namespace: DurableObjectNamespace, jurisdiction: DurableObjectJurisdiction): DurableObjectNamespace {
  try {
    return namespace.jurisdiction(jurisdiction)
  } catch (error) {
    // Local workerd keeps everything on one machine, and an app must still run there. It gives no code.
    if (/not implemented in workerd/.test((error as Error).message)) return namespace
    throw error
  }
}

/**
 * A new stub of a stored listener. There is none where a deploy has removed its binding, or has given that to another
 * class. No retry mends either, so this logs why, and the caller gives the listener up.
 */
export function socketObjectOf(env: unknown, { binding, objectId }: Listener): Recipient | undefined {
  let namespace: DurableObjectNamespace
  let id: DurableObjectId
  try {
    namespace = namespaceOf(env, binding, socketClass)
    // The namespace takes an id of any jurisdiction.
    id = namespace.idFromString(objectId)
  } catch (error) {
    console.error(`edgemux: the socket object ${binding} ${objectId} is no longer bound, and is given up:`, error)
    return undefined
  }
  return namespace.get(id) as unknown as Recipient
}
