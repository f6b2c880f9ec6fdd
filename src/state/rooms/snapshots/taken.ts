import type { Schedule } from '../../../router/timers.ts'
import type { KeyObject } from '../../core/key-object.ts'
import type { Log } from '../../core/log.ts'
import type { LogSnapshot } from '../../core/snapshot.ts'
import { SnapshotReserve } from './reserve.ts'
import { LARGE, weightOf } from './weight.ts'

/** For how many milliseconds one is given out again. It is short, since a snapshot may also depend on the time. */
const FRESH = 1000

/** What a room's object keeps of its large snapshots: the last one for the callers that come next, and the events since. */
export class TakenSnapshots {
  readonly #reserve: SnapshotReserve
  readonly #log: Log
  readonly #schedule: Schedule
  #last: LogSnapshot | undefined
  #cancelTimer: (() => void) | undefined

  constructor({ runtime, log }: KeyObject) {
    this.#schedule = runtime.schedule
    this.#reserve = new SnapshotReserve(runtime.storage.kv, log)
    this.#log = log
    log.reserve = this.#reserve
  }

  get(take: () => LogSnapshot): LogSnapshot {
    // A migration moves the head.
    if (this.#last?.head === this.#log.head) return this.#last
    this.outdate()
    const taken = take()
    const weight = weightOf(taken.parts)
    if (weight < LARGE) return taken
    this.#reserve.cover(weight)
    this.#cancelTimer = this.#schedule(() => this.outdate(), FRESH)
    this.#last = taken
    return taken
  }

  /** Call it whenever the room's data may change, with an event or without. */
  outdate(): void {
    if (this.#last) this.#cancelTimer?.()
    this.#last = undefined
  }

  clear(): void {
    this.outdate()
    this.#reserve.clear()
  }
}
