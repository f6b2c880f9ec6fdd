import type { Log, Reserve } from '../../core/log.ts'
import type { Kv } from '../../core/store.ts'
import { EVENT_WEIGHT } from './weight.ts'

const KEY = 'edgemux:reserve'
/** For how many milliseconds a snapshot is taken to be on its way. The largest takes that long at 70 kbit/s. */
const SPAN = 15 * 60_000

interface Stored {
  version: 1
  /** The head of the earliest snapshot that it serves. */
  after: number
  weight: number
  until: number
}

/**
 * Keeps the events that follow a large snapshot past the retention, so that its subscriber does not finish it only to
 * need another. It keeps as much as the snapshot weighs: a link that is faster than the room's events carries the
 * snapshot before that many have come, and for any other a new snapshot is the shorter way.
 */
export class SnapshotReserve implements Reserve {
  readonly #kv: Kv
  readonly #log: Log
  #stored: Stored | undefined
  /** The weights of the events after `floor`, as far as they have been read, and their sum. */
  #kept = { floor: -1, weights: [] as number[], sum: 0 }

  constructor(kv: Kv, log: Log) {
    const stored = kv.get<Stored>(KEY)
    this.#kv = kv
    this.#log = log
    // Without it a subscriber only takes another snapshot, so a later format is no reason to fail.
    this.#stored = stored?.version === 1 ? stored : undefined
  }

  get until(): number {
    return this.#stored?.until ?? 0
  }

  /** For a snapshot that is taken now. It asks for more than it needs, so that the joins that follow write nothing. */
  cover(weight: number): void {
    const now = Date.now()
    const before = this.until > now ? this.#stored : undefined
    if (before && before.until >= now + SPAN && before.weight >= weight) return
    this.#stored = {
      version: 1,
      after: before?.after ?? this.#log.head,
      weight: Math.max(before?.weight ?? 0, weight * 1.25),
      until: now + SPAN * 1.25,
    }
    this.#kv.put(KEY, this.#stored)
  }

  clear(): void {
    if (this.#stored) this.#kv.delete(KEY)
    this.#stored = undefined
    this.#kept = { floor: -1, weights: [], sum: 0 }
  }

  floor(): number {
    if (this.#stored && this.until <= Date.now()) this.clear()
    if (!this.#stored) return Number.POSITIVE_INFINITY
    const start = Math.max(this.#stored.after, this.#log.floor)
    if (this.#kept.floor < start) this.#kept = { floor: start, weights: [], sum: 0 }
    const kept = this.#kept
    for (const length of this.#log.lengthsAfter(kept.floor + kept.weights.length)) {
      kept.weights.push(length + EVENT_WEIGHT)
      kept.sum += length + EVENT_WEIGHT
    }
    while (kept.sum - (kept.weights[0] ?? 0) >= this.#stored.weight) {
      kept.sum -= kept.weights.shift() as number
      kept.floor++
    }
    return kept.floor
  }
}
