import type { LinkHost, LinkPart, Pending } from '../../client/ws/part.ts'
import type { RpcError } from '../../messages/error.ts'
import type { Message } from '../../messages/message.ts'
import { parseMessage } from '../../messages/parse.ts'
import { unsendable } from '../../messages/replies.ts'
import { ACK, BinaryReader, isBinaryFrame, unpackBinary } from './binary.ts'
import { SendQueue } from './send-queue.ts'

/** Carries the messages that have files in a socket's binary frames. */
export class FilesOnLink implements LinkPart {
  readonly extension = 'files'
  readonly #host: LinkHost
  readonly #outgoing: SendQueue<Pending | undefined>
  readonly #incoming: BinaryReader

  constructor(host: LinkHost) {
    const writeBytes = (frame: Uint8Array): void => host.framer.writeBytes(frame)
    this.#host = host
    this.#incoming = new BinaryReader(writeBytes)
    this.#outgoing = new SendQueue({
      pieceLength: () => host.frameLength,
      writeText: (message) => host.framer.writeText(message),
      writeBytes,
      sent: (pending) => host.sent(pending),
      failed: ({ id }, error, pending) => (pending ?? host.pending[Number(id)])?.receiver.error(unsendable(error)),
    })
  }

  get isSending(): boolean {
    return !this.#outgoing.isIdle
  }

  /** A message without files may have to wait for those ahead of it. */
  send(message: Message, pending: Pending | undefined): boolean {
    if (!message.files && !this.isSending) return false
    this.#outgoing.send(message, pending)
    return true
  }

  drop(message: Message): void {
    this.#outgoing.drop(message)
  }

  takeBytes(frame: Uint8Array): boolean {
    if (!isBinaryFrame(frame)) return false
    const whole = frame[0] === ACK ? this.#outgoing.acknowledged() : this.#incoming.add(frame)
    if (whole instanceof Uint8Array) {
      const { text, files } = unpackBinary(whole)
      this.#host.handle({ ...parseMessage(text), files })
    }
    return true
  }

  /** The link keeps no notification, so those that had not left are failed here. */
  lose(error: RpcError): void {
    for (const pending of this.#outgoing.clear()) if (pending?.request.id === undefined) pending?.receiver.error(error)
  }
}
