import type { Schedule } from '../../../router/timers.ts'
import type { Listener } from '../delivery/listener.ts'
import type { LogEntry } from '../log.ts'
import type { Address, Listening, Sink } from '../platform.ts'
import type { Read } from '../snapshot.ts'
import type { Pace } from './pace.ts'

/** Where a subscription is while its socket object hibernates, beside its cursor. */
export interface Position {
  topic: Address
  token: string
  /** The last id known to be in the log. */
  head: number
  /** Whether the log may have more than that. */
  unsure?: boolean
}

/** What a socket object offers to the subscribers of one connection. Their calls have it as `host`. */
export interface SocketObjectScope {
  readonly self: Listener
  readonly pace: Pace
  readonly schedule: Schedule
  listen(address: Address, sink: Sink): Promise<Listening>
  /** Listens under a token that the key already delivers to, as after hibernation. Returns how to stop. */
  rejoin(address: Address, sink: Sink, token: string): () => unknown
  /** Stores a watch with the connection. */
  keep(watch: Position): void
}

/** What a subscription reads its events from. It knows how far the log goes, and whether the reading has ended. */
export abstract class Reader implements Sink {
  position: Position | undefined
  /** The last id known to be in the log. */
  protected head = 0
  protected end: { error: unknown } | 'closed' | undefined
  #wake: (() => void) | undefined

  /** Resolves with the cursor from which its stream would resume. */
  abstract open(
    lastEventId: string | undefined,
    last: number | undefined,
    socketObject: SocketObjectScope | undefined,
  ): Promise<string>
  /** Goes on after hibernation, without waking the topic unless there is something to read. */
  abstract restore(position: Position, cursor: number, socketObject: SocketObjectScope): void
  /** The next event, or `undefined` once the reader or the log is closed. One call at a time. */
  abstract next(): Promise<Read | undefined>
  abstract close(): Promise<void>
  /** Keeps what it can use of an offer. */
  protected abstract keep(entries: LogEntry[]): void

  offer(entries: LogEntry[], head: number): void {
    this.keep(entries)
    this.head = Math.max(this.head, head)
    if (this.position) this.position.head = this.head
    this.#wake?.()
  }

  fail(error: unknown): void {
    this.end ??= { error }
    this.#wake?.()
  }

  protected markClosed(): void {
    this.end = 'closed'
    this.#wake?.()
  }

  /** Resolves at the next offer, or at the end. */
  protected news(): Promise<void> {
    return new Promise((resolve) => (this.#wake = resolve))
  }
}
