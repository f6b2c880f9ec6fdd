/** How many characters of events the subscribers of one socket object are handed before the event loop has to turn. */
const MOST_AT_ONCE = 4_000_000

/**
 * One delivery or snapshot wakes all its subscribers in the same turn. Where each parses the event for itself, as for a
 * filter, all the copies would be in memory together.
 */
export class Pace {
  #given = 0
  #nextTurn: Promise<void> | undefined

  get isSpent(): boolean {
    return this.#given > MOST_AT_ONCE
  }

  spend(length: number): void {
    this.#given += length
  }

  nextTurn(): Promise<void> {
    this.#nextTurn ??= new Promise((resolve) => setTimeout(resolve, 0)).then(() => {
      this.#given = 0
      this.#nextTurn = undefined
    })
    return this.#nextTurn
  }
}
