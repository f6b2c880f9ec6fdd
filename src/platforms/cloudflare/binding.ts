import { stepsToBind, type Wanted } from './set-up.ts'

/** The names under which `Env` has a Durable Object namespace. */
export type BindingOf<Env> = {
  [Name in keyof Env & string]: NonNullable<Env[Name]> extends { idFromName: unknown } ? Name : never
}[keyof Env & string]

/** The Durable Object namespace that `env` has under `binding`. */
export function namespaceOf(env: unknown, binding: string, wanted: Wanted): DurableObjectNamespace {
  const namespace = (env as Record<string, DurableObjectNamespace | undefined> | undefined)?.[binding]
  if (typeof namespace?.idFromName === 'function') return namespace
  throw new TypeError(
    `There is no Durable Object binding "${binding}". Export ${wanted.what} from the Worker, and list it in the ` +
      `wrangler configuration under durable_objects.bindings.${stepsToBind(binding, wanted)}`,
  )
}

export const SOCKET_CLASS: Wanted = {
  what: 'a class that extends socketObject(router)',
  className: 'Sockets',
  code: 'export class Sockets extends socketObject(router) {}',
}

export interface Place {
  jurisdiction?: DurableObjectJurisdiction | undefined
  locationHint?: DurableObjectLocationHint | undefined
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
    // Local workerd keeps everything on one machine, and an app must still run there.
    if (/not implemented in workerd/.test((error as Error).message)) return namespace
    throw error
  }
}
