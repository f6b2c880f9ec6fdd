import type { Listener } from '../core/delivery/listener.ts'

/** A socket object, and the token under which it listens to the key. */
export interface SeatHost extends Listener {
  token: string
}

/** One stream of a member. */
export interface Seat {
  id: string
  /** Missing where a Worker holds the stream. Its socket then has the seat's name as a tag. */
  host?: SeatHost | undefined
  /** The seat whose event id it resumed from. */
  replaces?: string | undefined
  /** When it was taken. */
  since: number
  /** Set while its socket object has not answered the last check. */
  doubted?: boolean
  /** Set once the stream has ended: the time until which its member stays, in case it reopens. */
  until?: number
}

const PREFIX = 'edgemux:seat:'

const byEnd = ([, a]: [string, Seat], [, b]: [string, Seat]): number => (a.until ?? 0) - (b.until ?? 0)

/** The stored seats of one key, by name. An id is a member while it has one. */
export class Seats {
  readonly #kv: SyncKvStorage
  readonly #open = new Map<string, Seat>()
  #ended = new Map<string, Seat>()
  /** No seat in `#ended` has a later `until`. */
  #latest = 0
  readonly #namesById = new Map<string, Set<string>>()

  constructor(kv: SyncKvStorage) {
    this.#kv = kv
    const stored = [...kv.list<Seat>({ prefix: PREFIX })].sort(byEnd)
    for (const [key, seat] of stored) this.#index(key.slice(PREFIX.length), seat)
  }

  get open(): ReadonlyMap<string, Seat> {
    return this.#open
  }

  /** In the order of their `until`. */
  get ended(): ReadonlyMap<string, Seat> {
    return this.#ended
  }

  get ids(): string[] {
    return [...this.#namesById.keys()]
  }

  namesOf(id: string): string[] {
    return [...(this.#namesById.get(id) ?? [])]
  }

  put(name: string, seat: Seat): void {
    this.#kv.put(PREFIX + name, seat)
    this.#index(name, seat)
  }

  delete(name: string): void {
    const { id } = (this.#open.get(name) ?? this.#ended.get(name)) as Seat
    const names = this.#namesById.get(id) as Set<string>
    this.#kv.delete(PREFIX + name)
    this.#open.delete(name)
    this.#ended.delete(name)
    names.delete(name)
    if (!names.size) this.#namesById.delete(id)
  }

  #index(name: string, seat: Seat): void {
    if (seat.until === undefined) this.#open.set(name, seat)
    else {
      this.#open.delete(name)
      this.#ended.set(name, seat)
      // Only after a deploy has shortened the grace.
      if (seat.until < this.#latest) this.#ended = new Map([...this.#ended].sort(byEnd))
      else this.#latest = seat.until
    }
    this.#namesById.set(seat.id, (this.#namesById.get(seat.id) ?? new Set<string>()).add(name))
  }
}
