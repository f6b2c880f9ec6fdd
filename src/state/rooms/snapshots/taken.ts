import type { Log } from '../../core/log.ts'
import type { Picture } from '../../core/snapshot.ts'
import { SnapshotReserve } from './reserve.ts'
import { LARGE, weightOf } from './weight.ts'

/** For how many milliseconds one is given out again. It is short, since a snapshot may also depend on the time. */
const FRESH = 1000

/** What a room's object keeps of its large snapshots: the last one for the hosts that come next, and the events since. */
export class TakenSnapshots {
  readonly #reserve: SnapshotReserve
  readonly #log: Log
  #last: Picture | undefined
  #timer: ReturnType<typeof setTimeout> | undefined

  constructor(kv: SyncKvStorage, log: Log) {
    this.#reserve = new SnapshotReserve(kv, log)
    this.#log = log
    log.reserve = this.#reserve
  }

  get(take: () => Picture): Picture {
    // A migration moves the head.
    if (this.#last?.head === this.#log.head) return this.#last
    this.outdate()
    const taken = take()
    const weight = weightOf(taken.parts)
    if (weight < LARGE) return taken
    this.#reserve.cover(weight)
    this.#timer = setTimeout(() => this.outdate(), FRESH)
    this.#last = taken
    return taken
  }

  /** Call it whenever the room's data may change, with an event or without. */
  outdate(): void {
    if (this.#last) clearTimeout(this.#timer)
    this.#last = undefined
  }

  clear(): void {
    this.outdate()
    this.#reserve.clear()
  }
}
