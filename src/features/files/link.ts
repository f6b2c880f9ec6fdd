import type { LinkHost, LinkPart, Pending } from '../../client/ws/part.ts'
import { parseMessage } from '../../messages/parse.ts'
import { unsendable } from '../../messages/replies.ts'
import { ACK, BinaryReader, isBinaryFrame, unpackBinary } from './binary.ts'
import { SendQueue } from './send-queue.ts'

/** Carries the messages that have files in a socket's binary frames. */
export function filesOnLink(host: LinkHost): LinkPart {
  const writeBytes = (frame: Uint8Array): void => host.framer.writeBytes(frame)
  const incoming = new BinaryReader(writeBytes)
  const buffer = new SendQueue<Pending | undefined>({
    pieceLength: () => host.frameLength,
    writeText: (message) => host.framer.writeText(message),
    writeBytes,
    sent: (pending) => host.sent(pending),
    failed: ({ id }, error, pending) => (pending ?? host.pending[Number(id)])?.receiver.error(unsendable(error)),
  })

  function takeBytes(frame: Uint8Array): boolean {
    if (!isBinaryFrame(frame)) return false
    const whole = frame[0] === ACK ? buffer.acknowledged() : incoming.add(frame)
    if (whole instanceof Uint8Array) {
      const { text, files } = unpackBinary(whole)
      host.handle({ ...parseMessage(text), files })
    }
    return true
  }

  return { extension: 'files', buffer, takeBytes }
}
