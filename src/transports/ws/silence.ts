import type { Schedule } from '../../router/timers.ts'

/** After how many heartbeat intervals of silence a peer is asked. An idle client of a socket object beats after one. */
const QUIET = 1.5
/** However short the interval, a peer has this many milliseconds to answer. A page can be busy for seconds. */
const LEAST_PATIENCE = 5000

export interface SilenceOwner {
  /** Asks the peer for a sign of life. Returns false for one that has not agreed to give any. */
  probe(): boolean
  drop(): void
}

/**
 * Finds out that a peer has gone without a close. Silence alone proves nothing, since a hidden tab's timers may run once a
 * minute. So it asks, which such a tab answers at once. It holds a timer only while it waits for that answer.
 */
export class SilenceWatch {
  readonly #owner: SilenceOwner
  readonly #interval: number
  readonly #schedule: Schedule
  /** Unknown after hibernation. */
  #heardAt = 0
  #cancelWait: (() => void) | undefined

  constructor(owner: SilenceOwner, heartbeatInterval: number, schedule: Schedule) {
    this.#owner = owner
    this.#interval = heartbeatInterval
    this.#schedule = schedule
  }

  heard(): void {
    this.#heardAt = Date.now()
    this.stop()
  }

  /** `hostHeardAt` is when the host last answered a heartbeat by itself. */
  check(hostHeardAt = 0): void {
    const silence = Date.now() - Math.max(this.#heardAt, hostHeardAt)
    if (this.#cancelWait || !this.#interval || silence < this.#interval * QUIET || !this.#owner.probe()) return
    // In two halves, so that a stall on this side cannot end the wait with the answer still unread.
    const half = Math.max(this.#interval, LEAST_PATIENCE / 2)
    this.#wait(half, () => this.#wait(half, () => this.#owner.drop()))
  }

  stop(): void {
    this.#cancelWait?.()
    this.#cancelWait = undefined
  }

  #wait(ms: number, then: () => void): void {
    try {
      this.#cancelWait = this.#schedule(then, ms)
    } catch {
      // The app has taken every timer. The next check asks again.
      this.#cancelWait = undefined
    }
  }
}
