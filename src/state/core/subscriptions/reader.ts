import type { Host } from '../../../platforms/cloudflare/sockets/feeds.ts'
import type { TopicAddress } from '../definition.ts'
import type { Entry } from '../log.ts'
import type { Sink } from '../request.ts'
import type { Read } from '../snapshot.ts'

/** Where a subscription is while its socket object hibernates, beside its cursor. */
export interface Parking {
  topic: TopicAddress
  token: string
  /** The last id known to be in the log. */
  head: number
  /** Whether the log may have more than that. */
  unsure?: boolean
}

/** What a subscription reads its events from. It knows how far the log goes, and whether the reading has ended. */
export abstract class Reader implements Sink {
  parking: Parking | undefined
  /** The last id known to be in the log. */
  protected head = 0
  protected end: { error: unknown } | 'closed' | undefined
  #wake: (() => void) | undefined

  /** Resolves with the cursor from which its stream would resume. */
  abstract open(lastEventId: string | undefined, last: number | undefined, host: Host | undefined): Promise<string>
  /** Goes on after hibernation, without waking the topic unless there is something to read. */
  abstract restore(parking: Parking, cursor: number, feeds: Host['feeds']): void
  /** The next event, or `undefined` once the reader or the log is closed. One call at a time. */
  abstract next(): Promise<Read | undefined>
  abstract close(): Promise<void>
  /** Keeps what it can use of an offer. */
  protected abstract keep(entries: Entry[]): void

  offer(entries: Entry[], head: number): void {
    this.keep(entries)
    this.head = Math.max(this.head, head)
    if (this.parking) this.parking.head = this.head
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
