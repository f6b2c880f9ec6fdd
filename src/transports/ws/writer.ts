import { writeMessage } from '../../messages/encode.ts'
import { FrameWriter } from '../../messages/frames.ts'
import type { Message } from '../../messages/message.ts'
import { type Agreement, hasAgreed } from './extensions.ts'

export interface WriterOwner {
  isOpen(): boolean
  /** Must not throw. */
  write(frame: string | Uint8Array): void
}

/** Turns a connection's messages into frames, in the ways that its peer has agreed to. */
export class MessageWriter {
  readonly frameLength: number
  readonly #owner: WriterOwner
  readonly #frames: FrameWriter

  constructor(frameLength: number, owner: WriterOwner) {
    this.#owner = owner
    this.frameLength = frameLength
    this.#frames = new FrameWriter(owner.write)
  }

  agree(agreement: Agreement): void {
    this.#frames.joins = agreement.joins
    if (hasAgreed(agreement, 'parts')) this.#frames.cutAt(this.frameLength)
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
