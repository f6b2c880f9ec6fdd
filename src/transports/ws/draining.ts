import type { Schedule } from '../../router/timers.ts'

/** How many milliseconds a connection that is to be closed waits for the answers that it owes. */
const DRAIN_TIME = 5000

export interface DrainingOwner {
  owesAnswer(): boolean
  close(code: number, reason: string): void
}

/** A connection's last moments, where its peer is to open another: it closes once its calls are answered. */
export class Draining {
  /** The calls and streams whose end reaches the peer as that close, in place of a reply. */
  readonly silenced = new Set<string>()
  readonly #owner: DrainingOwner
  #cancelTimer: (() => void) | undefined

  constructor(owner: DrainingOwner, schedule: Schedule) {
    this.#owner = owner
    try {
      this.#cancelTimer = schedule(() => this.#close(), DRAIN_TIME)
    } catch {
      // With no timer to be had, the wait would have no end. The close fails the calls that are under way.
      this.#close()
    }
    // Later, since a call that is being dispatched may be about to reply.
    queueMicrotask(() => this.closeIfDrained())
  }

  closeIfDrained(): void {
    if (!this.#owner.owesAnswer()) this.#close()
  }

  stop(): void {
    this.#cancelTimer?.()
  }

  #close(): void {
    this.#owner.close(1012, 'Reconnect, and reopen any streams')
  }
}
