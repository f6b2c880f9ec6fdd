import { SIZE_WINDOW } from '../../messages/credit.ts'
import type { Grant } from './request.ts'

const LEAST_EVENTS = 16

/** The window grows with each event read, to about this many characters, each event counting as `EVENT_COST` more. */
const MOST_CHARACTERS = 1_000_000
const EVENT_COST = 1000

/** Works out a stream's credit: how many events may be on their way or waiting for the reader, and how large in all. */
export class CreditWindow {
  #size = LEAST_EVENTS
  /** Events that the server may still send. */
  #credit = 0
  /** A moving average, in characters. */
  #eventSize = 0
  /** The size of what has been read since the last grant. */
  #freed = 0

  /** The credit of a new request, while `unread` events wait. */
  open(unread: number): number {
    this.#freed = 0
    this.#credit = Math.max(1, this.#size - unread)
    return this.#credit
  }

  arrived(size: number): void {
    this.#credit--
    this.#eventSize += (size - this.#eventSize) / 8
  }

  /** Counts an event as read, and grants more once half the window is free, by either count. */
  read(size: number, unread: number, grant: Grant): void {
    const most = LEAST_EVENTS + Math.floor(MOST_CHARACTERS / (this.#eventSize + EVENT_COST))
    this.#size = Math.min(this.#size + 1, most)
    const room = Math.max(0, this.#size - this.#credit - unread)
    const freed = this.#freed + size
    this.#freed = freed
    if (room < this.#size / 2 && freed < SIZE_WINDOW / 2) return
    this.#credit += room
    this.#freed = 0
    grant(room, freed)
  }
}
