import { writeMessage } from '../../messages/encode.ts'
import { Courier } from '../../messages/files/courier.ts'
import { FrameWriter } from '../../messages/frames.ts'
import type { Message } from '../../messages/message.ts'
import { type Agreement, hasAgreed } from './extensions.ts'

export interface WriterOwner {
  isOpen(): boolean
  /** Must not throw. */
  write(frame: string | Uint8Array): void
  /** A reply has left, to its last byte. */
  sent(): void
  /** A file of a reply could not be read. */
  failed(reply: Message, error: unknown): void
}

/** Turns a connection's messages into frames, in the ways that its peer has agreed to. */
export class MessageWriter {
  /** Takes the replies to calls, which may have to wait for the files ahead of them. */
  readonly replies: Courier<void>
  readonly #owner: WriterOwner
  readonly #frames: FrameWriter
  readonly #frameLength: number

  constructor(frameLength: number, owner: WriterOwner) {
    this.#owner = owner
    this.#frameLength = frameLength
    this.#frames = new FrameWriter(owner.write)
    this.replies = new Courier({
      pieceLength: () => frameLength,
      writeText: (message) => this.send(message),
      writeBytes: (frame) => this.sendBytes(frame),
      sent: owner.sent,
      failed: owner.failed,
    })
  }

  agree(agreement: Agreement): void {
    this.#frames.joins = agreement.joins
    if (hasAgreed(agreement, 'parts')) this.#frames.cutAt(this.#frameLength)
  }

  send(message: Message): void {
    if (this.#owner.isOpen()) this.#frames.send(writeMessage(message))
  }

  sendBytes(frame: Uint8Array): void {
    this.#frames.flush()
    if (this.#owner.isOpen()) this.#owner.write(frame)
  }

  flush(): void {
    this.#frames.flush()
  }
}
