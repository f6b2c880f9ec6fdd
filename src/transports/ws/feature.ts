// The hooks by which a feature takes part in a connection.
import type { RetireCause } from '../../messages/headers.ts'
import type { Message } from '../../messages/message.ts'
import type { Limits } from '../../router/limits.ts'
import type { Schedule } from '../../router/timers.ts'
import type { MessageReader } from '../multiplex/reader.ts'
import type { MessageWriter } from './writer.ts'

/** What a connection offers its parts. */
export interface PartHost {
  readonly reader: MessageReader
  readonly writer: MessageWriter
  readonly limits: Limits
  readonly schedule: Schedule
  /** Whether its memory may be lost between two frames. */
  readonly hibernates: boolean
  hasAgreed(extension: string): boolean
  /** Gets the peer to open another socket. */
  retire(cause: RetireCause): void
  /** Ends a call with this error, in place of whatever it has yet to send. */
  fail(id: string | undefined, error: unknown): void
  /** A reply that a part took has left, to its last byte. */
  sent(): void
}

/** A feature's state in one connection. A method that returns true has dealt with what it was given. */
export interface ConnectionPart {
  /** The name by which a peer asks for it. */
  readonly extension: string | undefined
  /** Whether some of a reply has yet to leave, and whether some of a message has yet to come. */
  readonly isSending?: boolean
  readonly isReceiving?: boolean
  /** The peer has been greeted. */
  open?(): void
  takeBytes?(frame: Uint8Array): boolean
  takeCall?(call: Message): boolean
  send?(reply: Message): boolean
  /** Forgets the replies of a call that the peer has closed. */
  drop?(close: Message): void
  /** Tells the peer to move, where it would otherwise learn that from a close. */
  retire?(cause: RetireCause): boolean
  close?(): void
}

export type ConnectionFeature = (host: PartHost) => ConnectionPart
