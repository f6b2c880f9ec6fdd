import { decodeMessage, MessageError } from '../../messages/decode.ts'
import { RpcError } from '../../messages/error.ts'
import { isPart, PartReader, SEPARATOR } from '../../messages/frames.ts'
import type { Message } from '../../messages/message.ts'
import { parseMessage } from '../../messages/parse.ts'
import { decodeText, exceedsBytes } from '../../messages/text.ts'
import { type Limits, overLimit } from '../../router/limits.ts'

/** How many messages in a row may be unreadable before the peer is taken not to speak the protocol. */
const MAX_GARBAGE = 16

export interface ReaderOwner {
  isOpen(): boolean
  /** Acts on a message, or throws to refuse it. Returns false for one that no client sends. */
  take(message: Message): boolean
  refuse(error: unknown, id: string | undefined): void
  close(code: number, reason: string): void
}

/** Turns a peer's frames into messages, and refuses those that are unreadable or whose headers are too long. */
export class MessageReader {
  /** Whether a frame may hold several messages. */
  joins = false
  /** How many messages have come, readable or not. */
  count = 0
  readonly #limits: Limits
  readonly #owner: ReaderOwner
  #parts: PartReader | undefined
  #garbage = 0

  constructor(limits: Limits, owner: ReaderOwner) {
    this.#limits = limits
    this.#owner = owner
  }

  get isMidMessage(): boolean {
    return !!this.#parts?.isMidway
  }

  allowParts(): void {
    // A message that is cut off here is still too long, and is refused as a whole one would be.
    this.#parts ??= new PartReader(this.#limits.maxHeaderBytes + this.#limits.maxBodyBytes)
  }

  receive(data: string | ArrayBuffer | Uint8Array): void {
    let frame: string
    try {
      frame = typeof data === 'string' ? data : decodeText(new Uint8Array(data as ArrayBuffer))
    } catch (error) {
      this.count++
      return void this.#refuseGarbage(error)
    }
    if (this.#parts && isPart(frame)) {
      const text = this.#parts.add(frame)
      if (text !== undefined && this.#owner.isOpen()) this.#read(text)
      return
    }
    for (let start = 0; start <= frame.length && this.#owner.isOpen(); ) {
      const mark = this.joins ? frame.indexOf(SEPARATOR, start) : -1
      const end = mark < 0 ? frame.length : mark
      this.#read(frame.slice(start, end))
      start = end + 1
    }
  }

  #read(text: string): void {
    const limits = this.#limits
    this.count++
    // Headers that cannot fit are not all parsed: what lies within the limit is enough for the req-id.
    const start = text.length > limits.maxHeaderBytes && text.slice(0, limits.maxHeaderBytes)
    if (start && !/\n[^\S\n]*\n/.test(start)) {
      const { id } = parseMessage(start.slice(0, start.lastIndexOf('\n') + 1))
      const refusal = overLimit('maxHeaderBytes', limits)
      return void (id === undefined ? this.#refuseGarbage(refusal) : this.#owner.refuse(refusal, id))
    }
    let message: Message
    try {
      message = decodeMessage(text)
    } catch (error) {
      return void this.#refuseGarbage(error)
    }
    try {
      const headLength = text.length - (message.body?.length ?? 0)
      if (headLength * 3 > limits.maxHeaderBytes && exceedsBytes(text.slice(0, headLength), limits.maxHeaderBytes)) {
        throw overLimit('maxHeaderBytes', limits)
      }
      if (this.#owner.take(message)) this.#garbage = 0
      else this.#refuseGarbage(new RpcError(400, `Only a server sends ${message.type}`))
    } catch (error) {
      this.#owner.refuse(error, message.id)
    }
  }

  #refuseGarbage(error: unknown): void {
    this.#owner.refuse(error, error instanceof MessageError ? error.id : undefined)
    if (++this.#garbage >= MAX_GARBAGE) this.#owner.close(1002, `${MAX_GARBAGE} unreadable messages in a row`)
  }
}
