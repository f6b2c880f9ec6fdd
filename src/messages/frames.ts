// How messages lie in a socket's frames: several joined in one, or one cut into parts. docs/reference/protocol.md specifies both.
import { createOutbox, MAX_WRITE_LENGTH, type Outbox } from './outbox.ts'
import { cutNear } from './text.ts'

/** These marks occur in neither JSON nor headers. */
export const SEPARATOR = '\x1e'
const PART = '\x1f'
const LAST_PART = '\x1d'

/** The slowest link that must not be taken for a dead one, in characters a millisecond. */
export const SLOWEST_LINK = 3

/** How much of a frame such a link carries between two heartbeats. A socket shows nothing of a frame until it is whole. */
export function frameLengthFor(heartbeatInterval: number | undefined): number {
  return heartbeatInterval ? Math.min(MAX_WRITE_LENGTH, 4000 + heartbeatInterval * SLOWEST_LINK) : MAX_WRITE_LENGTH
}

/** Writes one frame a message, until it is told that the peer reads more. */
export class FrameWriter {
  joins = false
  readonly #write: (frame: string) => void
  readonly #outbox: Outbox
  #partLength: number | undefined

  /** For `overhead`, see `createOutbox`. */
  constructor(write: (frame: string) => void, overhead?: number) {
    this.#write = write
    this.#outbox = createOutbox(SEPARATOR, write, overhead)
  }

  cutAt(length: number): void {
    this.#partLength = this.#outbox.maxLength = length
  }

  send(text: string): void {
    if (this.#partLength && text.length > this.#partLength) this.#sendParts(text, this.#partLength)
    else if (this.joins) this.#outbox.push(text)
    else this.#write(text)
  }

  flush(): void {
    this.#outbox.flush()
  }

  #sendParts(text: string, length: number): void {
    this.flush()
    for (let start = 0, end = 0; end < text.length; start = end) {
      end = cutNear(text, start + length)
      this.#write((end < text.length ? PART : LAST_PART) + text.slice(start, end))
    }
  }
}

export const isPart = (frame: string): boolean => frame[0] === PART || frame[0] === LAST_PART

/** Puts a message together from its parts. */
export class PartReader {
  readonly #maxLength: number
  #text = ''

  /** Once a message is longer than `maxLength`, its other parts are dropped. */
  constructor(maxLength = Number.POSITIVE_INFINITY) {
    this.#maxLength = maxLength
  }

  get isMidway(): boolean {
    return this.#text !== ''
  }

  /** Returns the message at its last part. */
  add(frame: string): string | undefined {
    const text = this.#text.length > this.#maxLength ? this.#text : this.#text + frame.slice(1)
    const isLast = frame[0] === LAST_PART
    this.#text = isLast ? '' : text
    return isLast ? text : undefined
  }
}
