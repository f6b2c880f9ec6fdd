// The hooks by which a feature takes part in one socket of a client.
import type { Message } from '../../messages/message.ts'
import type { ClientRequest, Receiver } from '../dispatcher.ts'
import type { Framer } from './framer.ts'

/** A request that has not been answered, and the link that it was sent on once it has been. */
export interface Pending {
  request: ClientRequest
  receiver: Receiver
  link: LinkHost | undefined
  /** Which of that link's messages it was, from 1, or `Infinity` until it has left. */
  position: number
}

/** What a link offers its parts, and the requests that are on it. */
export interface LinkHost {
  readonly framer: Framer
  readonly frameLength: number
  /** By request id. */
  readonly pending: Readonly<Record<number, Pending>>
  send(message: Message): void
  grant(request: ClientRequest, events: number, size?: number): void
  cancel(request: ClientRequest): void
  /** Acts on a message that a part has read. */
  handle(message: Message): void
  /** A message that a part took has left, to its last byte. */
  sent(pending: Pending | undefined): void
  /** Lets the requests that wait be offered again. */
  freed(): void
  /** Takes a request off this link without a word to the server. */
  withdraw(pending: Pending): void
  /** Takes no more calls, and has `untaken` go first on the next link. That backs off if this is younger than `leastAge`. */
  handOver(untaken: Pending[], leastAge: number): void
}

/** Sends a link's messages in its place, for a part that has some which cannot leave at once. */
export interface SendBuffer {
  /** Whether all that it was given has left. */
  readonly isIdle: boolean
  send(message: Message, pending: Pending | undefined): void
  /** Forgets what has yet to leave of a call. */
  drop(message: Message): void
  /** Forgets everything, and returns the requests that had not left. */
  clear(): (Pending | undefined)[]
}

/** A feature's state in one link. A method that returns true has dealt with what it was given. */
export interface LinkPart {
  /** The name by which the server is asked for it. */
  readonly extension: string
  readonly buffer?: SendBuffer
  /** Whether new requests have to wait. */
  readonly isHolding?: boolean
  start?(pending: Pending): void
  sent?(pending: Pending): void
  /** Throws for a frame of its own that cannot be read. */
  takeBytes?(frame: Uint8Array): boolean
  takeHeartbeat?(heartbeat: Message): boolean
}
