import type { Attached } from '../../messages/bytes/attached.ts'
import { decodeInFrame } from '../../messages/decode.ts'
import { RpcError } from '../../messages/error.ts'
import { isPart, PartReader, SEPARATOR } from '../../messages/frames.ts'
import type { Message } from '../../messages/message.ts'
import { type Memo, parseMessage } from '../../messages/parse.ts'
import { decodeText, exceedsBytes } from '../../messages/text.ts'
import { type Limits, overLimit } from '../../router/limits.ts'

/** How many messages in a row may be unreadable before the peer is taken not to speak the protocol. */
const MAX_GARBAGE = 16

export interface ReaderOwner {
  isOpen(): boolean
  /** Acts on a message, or throws to refuse it. Returns false for one that no client sends. */
  take(message: Message): boolean
  refuse(error: unknown, id: string | undefined): void
  /** Ends a call without a reply. */
  cancel(id: string | undefined): void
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

  receive(frame: string | Uint8Array): void {
    if (typeof frame === 'string') return void this.#receiveText(frame)
    let text: string
    try {
      text = decodeText(frame)
    } catch (error) {
      this.count++
      return void this.refuseGarbage(error)
    }
    this.#receiveText(text)
  }

  #receiveText(frame: string): void {
    if (this.#parts && isPart(frame)) {
      const text = this.#parts.add(frame)
      if (text !== undefined && this.#owner.isOpen()) this.read(text)
      return
    }
    const memo: Memo = {}
    for (let start = 0; start <= frame.length && this.#owner.isOpen(); ) {
      const mark = this.joins ? frame.indexOf(SEPARATOR, start) : -1
      const end = mark < 0 ? frame.length : mark
      this.read(frame.slice(start, end), memo)
      start = end + 1
    }
  }

  read(text: string, memo?: Memo, files?: Attached[]): void {
    const limits = this.#limits
    this.count++
    // Headers that cannot fit are not all parsed: what lies within the limit is enough for the req-id.
    const start = text.length > limits.maxHeaderBytes && text.slice(0, limits.maxHeaderBytes)
    if (start && !/\n[^\S\n]*\n/.test(start)) {
      const opening = parseMessage(start.slice(0, start.lastIndexOf('\n') + 1))
      const refusal = overLimit('maxHeaderBytes', limits)
      return void (opening.id === undefined ? this.refuseGarbage(refusal) : this.refuse(refusal, opening))
    }
    let message: Message
    try {
      message = decodeInFrame(text, memo)
    } catch (error) {
      return void this.refuseGarbage(error, parseMessage(text))
    }
    if (files) message.files = files
    try {
      const headLength = text.length - (message.body?.length ?? 0)
      if (headLength * 3 > limits.maxHeaderBytes && exceedsBytes(text.slice(0, headLength), limits.maxHeaderBytes)) {
        throw overLimit('maxHeaderBytes', limits)
      }
      if (this.#owner.take(message)) this.#garbage = 0
      else this.refuseGarbage(new RpcError(400, `Only a server sends ${message.type}`))
    } catch (error) {
      this.refuse(error, message)
    }
  }

  /** The refusal of an event or of credit is the last reply of its call, which must not go on without it. */
  refuse(error: unknown, message: Message | undefined): void {
    if (message?.type === 'EVENT' || message?.type === 'CREDIT') this.#owner.cancel(message.id)
    this.#owner.refuse(error, message?.id)
  }

  refuseGarbage(error: unknown, message?: Message): void {
    this.refuse(error, message)
    if (++this.#garbage >= MAX_GARBAGE) this.#owner.close(1002, `${MAX_GARBAGE} unreadable messages in a row`)
  }
}
