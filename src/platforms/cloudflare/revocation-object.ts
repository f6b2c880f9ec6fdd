import { FIRST_TABLE } from '../../state/core/log.ts'
import { type RevocationRequests, revocationPart } from '../../state/revocation/part.ts'
import { keyObjectClass } from './key-object-class.ts'

interface Methods extends RevocationRequests {
  webSocketError(socket: WebSocket): void
}

/**
 * The Durable Object behind `defineRevocation`, one for each key. Export it from the Worker, and bind it as a SQLite
 * class.
 *
 * @example
 * export { RevocationObject } from 'edgemux/cloudflare'

 */
export class RevocationObject extends keyObjectClass<Methods>('RevocationObject', revocationPart(FIRST_TABLE)) {}
