import { namespaceOf, SOCKET_CLASS } from '../../../platforms/cloudflare/binding.ts'
import type { Entry } from '../log.ts'

/** A socket object that has subscribers of a topic key. */
export interface Listener {
  binding: string
  objectId: string
}

/** What a key's object asks of a socket object. */
export interface Recipient {
  /** Answers whether anyone there still listens under `token`. */
  deliver(token: string, entries: Entry[], head: number, depth?: number): boolean | Promise<boolean>
  /** Answers with the presence seats that are held under `token`. */
  seats(token: string, depth?: number): string[] | Promise<string[]>
  /** Ends the stream of a seat that another has taken over. */
  unseat(token: string, seat: string, depth?: number): void | Promise<void>
}

/**
 * A new stub of a stored listener. There is none where a deploy has removed its binding, or has given that to another
 * class. No retry mends either, so this logs why, and the caller gives the listener up.
 */
export function stubOf(env: unknown, { binding, objectId }: Listener): Recipient | undefined {
  let namespace: DurableObjectNamespace
  let id: DurableObjectId
  try {
    namespace = namespaceOf(env, binding, SOCKET_CLASS)
    // The namespace takes an id of any jurisdiction.
    id = namespace.idFromString(objectId)
  } catch (error) {
    console.error(`edgemux: the socket object ${binding} ${objectId} is no longer bound, and is given up:`, error)
    return undefined
  }
  return namespace.get(id) as unknown as Recipient
}
