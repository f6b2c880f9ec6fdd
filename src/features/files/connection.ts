import { RpcError } from '../../messages/error.ts'
import type { Message } from '../../messages/message.ts'
import { parseMessage } from '../../messages/parse.ts'
import { clip } from '../../messages/text.ts'
import { overLimit } from '../../router/limits.ts'
import type { ConnectionFeature, ConnectionPart, PartHost } from '../../transports/ws/feature.ts'
import { ACK, BinaryReader, isBinaryFrame, openingOf, unpackBinary } from './binary.ts'
import { SendQueue } from './send-queue.ts'

/** Carries the messages that have files in binary frames. A connection that never has one makes neither half. */
class Files implements ConnectionPart {
  readonly extension = 'files'
  readonly #host: PartHost
  #outgoing: SendQueue<void> | undefined
  #incoming: BinaryReader | undefined

  constructor(host: PartHost) {
    this.#host = host
  }

  get isSending(): boolean {
    return !!this.#outgoing && !this.#outgoing.isIdle
  }

  get isReceiving(): boolean {
    return !!this.#incoming?.isMidway
  }

  /** A reply without files may have to wait for those ahead of it. */
  send(reply: Message): boolean {
    if (!reply.files && !this.isSending) return false
    const host = this.#host
    this.#outgoing ??= new SendQueue({
      pieceLength: () => host.writer.frameLength,
      writeText: (message) => host.writer.send(message),
      writeBytes: (frame) => host.writer.sendBytes(frame),
      sent: () => host.sent(),
      failed: ({ id }, error) => host.fail(id, error),
    })
    this.#outgoing.send(reply)
    return true
  }

  drop(close: Message): void {
    this.#outgoing?.drop(close)
  }

  close(): void {
    this.#outgoing?.clear()
  }

  takeBytes(frame: Uint8Array): boolean {
    if (!this.#host.hasAgreed(this.extension) || !isBinaryFrame(frame)) return false
    if (frame[0] === ACK) this.#outgoing?.acknowledged()
    else this.#receive(frame)
    return true
  }

  #receive(frame: Uint8Array): void {
    const { reader, writer } = this.#host
    this.#incoming ??= new BinaryReader((acknowledgement) => writer.sendBytes(acknowledgement))
    let whole: Uint8Array | 'skipped' | undefined
    try {
      whole = this.#incoming.add(frame, (start, size) => this.#admits(start, size))
      if (whole === undefined) return
      if (whole === 'skipped' || !this.#admits(whole, whole.length)) return void reader.count++
      const { text, files } = unpackBinary(whole)
      reader.read(text, undefined, files)
    } catch (error) {
      reader.count++
      const refusal = new RpcError(400, `A binary message cannot be read: ${clip((error as Error).message)}`)
      reader.refuseGarbage(refusal, whole instanceof Uint8Array ? parseMessage(openingOf(whole)) : undefined)
    }
  }

  /** Refuses a message that is too long by its start. The router holds what passes to the exact limit. */
  #admits(start: Uint8Array, size: number): boolean {
    const { limits, reader } = this.#host
    if (size <= limits.maxHeaderBytes + limits.maxBodyBytes) return true
    reader.refuse(overLimit('maxBodyBytes', limits), parseMessage(openingOf(start)))
    return false
  }
}

export const filesOnConnection: ConnectionFeature = (host) => new Files(host)
