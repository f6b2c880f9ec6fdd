import type { Message } from '../../messages/message.ts'
import { DROP, frameOf, packBinary } from './binary.ts'

/** How many pieces may be unacknowledged. That is all that a later message can find ahead of it in the socket. */
const WINDOW = 4

/** `Note` is whatever the owner wants back with a message. */
export interface SendQueueOwner<Note> {
  /** A binary message that is longer goes in pieces of this length. */
  pieceLength(): number
  writeText(message: Message): void
  writeBytes(frame: Uint8Array): void
  /** A message has left, to its last byte. */
  sent(note: Note): void
  /** A file of this message could not be read. It has been dropped, with the rest of its call's. */
  failed(message: Message, error: unknown, note: Note): void
}

interface Job<Note> {
  message: Message
  note: Note
  /** Only a message with files has one. */
  binary: Blob | undefined
  content: Uint8Array | 'unread' | 'reading'
  /** How many of its bytes have left. */
  offset: number
}

/**
 * Sends the messages of a socket's calls in order, though files must be read first. A binary message that goes in pieces holds up
 * only its own call's later messages, and the other long binary messages. Notifications count as one call.
 */
export class SendQueue<Note> {
  readonly #owner: SendQueueOwner<Note>
  readonly #jobs = new Set<Job<Note>>()
  #unacknowledged = 0

  constructor(owner: SendQueueOwner<Note>) {
    this.#owner = owner
  }

  get isIdle(): boolean {
    return !this.#jobs.size
  }

  send(message: Message, note: Note): void {
    const { files } = message
    if (files || this.#jobs.size) {
      this.#jobs.add({ message, note, binary: files && packBinary(message, files), content: 'unread', offset: 0 })
      this.#advance()
    } else {
      this.#owner.writeText(message)
      this.#owner.sent(note)
    }
  }

  acknowledged(): void {
    if (this.#unacknowledged) this.#unacknowledged--
    this.#advance()
  }

  /** Forgets what waits of a message's call. */
  drop(message: Message): void {
    if (!this.#jobs.size) return
    for (const job of this.#jobs) {
      if (message.id === undefined ? job.message !== message : job.message.id !== message.id) continue
      this.#jobs.delete(job)
      if (job.offset) this.#owner.writeBytes(Uint8Array.of(DROP))
    }
    // Later, since the calls next in line may be about to be cancelled too.
    queueMicrotask(() => this.#advance())
  }

  /** Forgets everything, and returns the notes of what had not left. */
  clear(): Note[] {
    const notes = Array.from(this.#jobs, ({ note }) => note)
    this.#jobs.clear()
    return notes
  }

  #advance(): void {
    /** The calls whose messages wait behind a long binary message. */
    const behind = new Set<string | undefined>()
    for (const job of this.#jobs) {
      const { message, binary } = job
      if (behind.has(message.id)) continue
      if (binary && binary.size > this.#owner.pieceLength()) {
        if (behind.size || !this.#sendPieces(job)) {
          behind.add(message.id)
          continue
        }
      } else if (binary) {
        const content = this.#contentOf(job)
        if (!content) return
        this.#owner.writeBytes(frameOf(content))
      } else {
        this.#owner.writeText(message)
      }
      if (this.#jobs.delete(job)) this.#owner.sent(job.note)
    }
  }

  /** Returns whether the last has left. */
  #sendPieces(job: Job<Note>): boolean {
    const content = this.#contentOf(job)
    if (!content) return false
    while (this.#unacknowledged < WINDOW && job.offset < content.length) {
      const piece = content.subarray(job.offset, job.offset + this.#owner.pieceLength())
      job.offset += piece.length
      this.#unacknowledged++
      this.#owner.writeBytes(frameOf(piece, content.length - job.offset))
    }
    return job.offset === content.length
  }

  #contentOf(job: Job<Note>): Uint8Array | undefined {
    if (job.content === 'unread') void this.#read(job)
    return typeof job.content === 'string' ? undefined : job.content
  }

  async #read(job: Job<Note>): Promise<void> {
    job.content = 'reading'
    try {
      job.content = new Uint8Array(await (job.binary as Blob).arrayBuffer())
    } catch (error) {
      if (!this.#jobs.has(job)) return
      this.drop(job.message)
      this.#owner.failed(job.message, error, job.note)
    }
    this.#advance()
  }
}
