import { writeMessage } from '../../messages/encode.ts'
import { FrameWriter, isPart, PartReader, SEPARATOR } from '../../messages/frames.ts'
import type { Message } from '../../messages/message.ts'
import { type Memo, parseMessage } from '../../messages/parse.ts'

/** Makes about 32 small calls a frame, so that the server works on the first of a burst while we write the rest. */
const CALL_OVERHEAD = 1900

export interface FramerOwner {
  write(frame: string | Uint8Array): void
  handle(message: Message): void
}

/** Turns a link's messages into frames and back, in the ways that its server has agreed to. */
export class Framer {
  readonly #owner: FramerOwner
  readonly #writer: FrameWriter
  readonly #parts = new PartReader()
  /** Set until the server has said whether it reads parts: a message over `length`, and all that came after it. */
  #held: { length: number; texts: string[] } | undefined

  constructor(owner: FramerOwner) {
    this.#owner = owner
    this.#writer = new FrameWriter(owner.write, CALL_OVERHEAD)
  }

  get awaitsExtensions(): boolean {
    return !!this.#held
  }

  /** Joins messages from now on, and holds back any that is longer than `length` until `settle`. */
  join(length: number): void {
    this.#writer.joins = true
    this.#held = { length, texts: [] }
  }

  settle(readsParts: boolean): void {
    const held = this.#held
    this.#held = undefined
    if (held && readsParts) this.#writer.cutAt(held.length)
    for (const text of held?.texts ?? []) this.#writer.send(text)
  }

  flush(): void {
    this.settle(false)
    this.#writer.flush()
  }

  writeText(message: Message): void {
    const text = writeMessage(message)
    const held = this.#held
    if (held && (held.texts.length || text.length > held.length)) held.texts.push(text)
    else this.#writer.send(text)
  }

  writeBytes(frame: Uint8Array): void {
    this.#writer.flush()
    this.#owner.write(frame)
  }

  receive(frame: string): void {
    if (isPart(frame)) {
      const text = this.#parts.add(frame)
      if (text !== undefined) this.#owner.handle(parseMessage(text))
    } else {
      const memo: Memo = {}
      for (const text of this.#writer.joins ? frame.split(SEPARATOR) : [frame])
        this.#owner.handle(parseMessage(text, memo))
    }
  }
}
