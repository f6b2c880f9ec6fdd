import type { Schedule } from '../../../router/timers.ts'
import { BEFORE_SNAPSHOT, type LogSnapshot, type Read, type SnapshotParts } from '../../core/snapshot.ts'
import { weightOf } from './weight.ts'

/** A subscriber that takes no part for between one and two times this many milliseconds loses its snapshot. */
const PATIENCE = 150_000

/** One snapshot as all its subscribers in this isolate read it. They get the same entries, so each is written once. */
export class SharedSnapshot {
  readonly head: number
  readonly parts: Read[]
  readonly weight: number

  constructor({ parts, head }: LogSnapshot) {
    this.head = head
    this.parts = parts.map((body, at) => [at < parts.length - 1 ? BEFORE_SNAPSHOT : head, body])
    this.weight = weightOf(parts)
  }

  equals({ parts, head }: LogSnapshot): boolean {
    return (
      head === this.head && parts.length === this.parts.length && this.parts.every(([, body], at) => body === parts[at])
    )
  }
}

interface Holding {
  room: string
  readers: number
  /** By then its last reader has lost it, even one whose request died without a word. */
  expires: number
}

/** The snapshots that are being sent from this isolate. */
const held = /* @__PURE__ */ new Map<SharedSnapshot, Holding>()

export function heldOf(room: string): SharedSnapshot[] {
  const snapshots: SharedSnapshot[] = []
  for (const [snapshot, holding] of held) {
    if (holding.expires < Date.now()) held.delete(snapshot)
    else if (holding.room === room) snapshots.push(snapshot)
  }
  return snapshots
}

/** One subscriber's way through a snapshot. The parts are only in memory, so its timer also keeps a socket object awake. */
export class HeldSnapshot implements SnapshotParts {
  readonly head: number
  readonly #holding: Holding
  readonly #schedule: Schedule
  #snapshot: SharedSnapshot | undefined
  #given = 0
  #cancelTimer: (() => void) | undefined

  constructor(room: string, snapshot: SharedSnapshot, schedule: Schedule) {
    this.head = snapshot.head
    this.#snapshot = snapshot
    this.#schedule = schedule
    this.#holding = held.get(snapshot) ?? { room, readers: 0, expires: 0 }
    this.#holding.readers++
    held.set(snapshot, this.#holding)
    this.#expectProgress()
  }

  next(): Read | undefined {
    const part = this.#snapshot?.parts[this.#given++]
    if (this.#given === this.#snapshot?.parts.length) this.release()
    return part
  }

  release(): void {
    this.#cancelTimer?.()
    if (this.#snapshot && !--this.#holding.readers) held.delete(this.#snapshot)
    this.#snapshot = undefined
  }

  #expectProgress(): void {
    const given = this.#given
    this.#holding.expires = Date.now() + 2 * PATIENCE
    this.#cancelTimer = this.#schedule(() => (this.#given > given ? this.#expectProgress() : this.release()), PATIENCE)
  }
}
