/** A call with `retry`, as the backlog sees it. */
export interface Waiter {
  /** Ends its wait, so that it asks for its turn. */
  wake(): void
  /** The first call has failed again, which stands for a failed attempt of this one too. */
  missTurn(): void
}

interface Entry {
  /** Grows with the order in which calls were made. */
  readonly key: number
  readonly waiter: Waiter
  /** The transport of its attempt, while one is under way. */
  trying: string | undefined
  /** When others stop waiting for that attempt, or else for its backoff. */
  until: number
  /** Whether it has met the outage. One that was made afterwards waits for those, and then holds up no other. */
  holdsOthers: boolean
}

/**
 * The calls that wait out an outage, which go again in the order in which they were made. A socket keeps that order, so
 * its calls follow each other at once. On any other transport each waits for the answer to the one before, or for
 * `patience`.
 *
 * It has no timer. Each call keeps its own, since on Workers a timer ends with the request that set it.
 */
export class Backlog {
  readonly #patience: number
  readonly #entries: Entry[] = []
  #isDown = false

  constructor(patience: number) {
    this.#patience = patience
  }

  get isEmpty(): boolean {
    return !this.#entries.length
  }

  /** Puts a new call behind those that wait. */
  join(key: number, waiter: Waiter): void {
    this.#entries.push({ key, waiter, trying: undefined, until: 0, holdsOthers: this.#isDown })
  }

  /** Takes a call whose attempt has met the outage, and which backs off for `wait` milliseconds. */
  failed(key: number, waiter: Waiter, wait: number): void {
    if (!this.#patience) return
    const at = this.#placeOf(key)
    const isKnown = this.#entries[at]?.key === key
    const entry = { key, waiter, trying: undefined, until: performance.now() + wait, holdsOthers: true }
    this.#entries.splice(at, isKnown ? 1 : 0, entry)
    this.#isDown = true
    if (at || !isKnown) return
    for (const other of this.#entries.slice(1)) {
      other.holdsOthers = true
      if (!other.trying) other.waiter.missTurn()
    }
  }

  /** Gives a call its turn and returns 0, or returns the milliseconds after which to ask again if nothing wakes it. */
  ask(key: number, transport: string): number {
    const entry = this.#entries[this.#placeOf(key)]
    if (entry?.key !== key) return 0
    const now = performance.now()
    entry.trying = undefined
    this.#passOverdue(entry, now)
    const at = this.#placeOf(key)
    const first = this.#entries[0] as Entry
    const follows = [transport, first.trying, this.#entries[at - 1]?.trying].every((name) => name === 'ws')
    if (at && !follows) return Math.max(1, first.trying ? first.until - now : this.#patience)

    entry.trying = transport
    entry.until = now + this.#patience
    if (!entry.holdsOthers) this.leave(key)
    else if (transport === 'ws') this.#entries[at + 1]?.waiter.wake()
    return 0
  }

  leave(key: number, wasAnswered = false): void {
    if (this.isEmpty) return
    const at = this.#placeOf(key)
    if (this.#entries[at]?.key !== key) return
    if (wasAnswered) this.#isDown = false
    this.#entries.splice(at, 1)
    if (!at || this.#entries[0]?.trying) this.#entries[at]?.waiter.wake()
  }

  /** One whose backoff is over may only have a late timer, so it is woken first, and given the time of an attempt. */
  #passOverdue(asking: Entry, now: number): void {
    for (let first = this.#entries[0]; first && first !== asking && first.until <= now; first = this.#entries[0]) {
      if (first.trying) {
        this.leave(first.key)
      } else {
        first.trying = 'none yet'
        first.until = now + this.#patience
        first.waiter.wake()
      }
    }
  }

  /** Where a key is, or belongs. */
  #placeOf(key: number): number {
    let [low, high] = [0, this.#entries.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if ((this.#entries[middle] as Entry).key < key) low = middle + 1
      else high = middle
    }
    return low
  }
}
