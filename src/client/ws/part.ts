// The hooks by which a feature takes part in one socket of a client.
import type { RpcError } from '../../messages/error.ts'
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

/** A feature's state in one link. A method that returns true has dealt with what it was given. */
export interface LinkPart {
  /** The name by which the server is asked for it. */
  readonly extension: string
  /** Whether some of a message has yet to leave. */
  readonly isSending?: boolean
  /** Whether new requests have to wait. */
  readonly isHolding?: boolean
  start?(pending: Pending): void
  send?(message: Message, pending: Pending | undefined): boolean
  sent?(pending: Pending): void
  /** Forgets what has yet to leave of a call. */
  drop?(message: Message): void
  /** Throws for a frame of its own that cannot be read. */
  takeBytes?(frame: Uint8Array): boolean
  takeHeartbeat?(heartbeat: Message): boolean
  lose?(error: RpcError): void
}
