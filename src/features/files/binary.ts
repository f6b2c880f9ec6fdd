// A binary message is a message with its files, as bytes in a socket's binary frames. docs/reference/protocol.md specifies it.

import { type Attached, readManifest, writeManifest } from '../../messages/bytes/attached.ts'
import { writeMessage } from '../../messages/encode.ts'
import type { Message } from '../../messages/message.ts'

/** The first byte of a frame. No UTF-8 starts with one of these, so a binary frame of text is still read as text. */
const WHOLE = 0xf8
const PIECE = 0xf9
export const DROP = 0xfa
export const ACK = 0xfb

export const isBinaryFrame = (frame: Uint8Array): boolean => (frame[0] ?? 0) >= WHOLE && (frame[0] ?? 0) <= ACK

/** The lengths of the message's text and of its manifest, which start a binary message. */
const LENGTHS = 8

/** Each piece costs its reader memory beyond its bytes. */
const LEAST_PIECE = 1024

const viewOf = ({ buffer, byteOffset, byteLength }: Uint8Array): DataView =>
  new DataView(buffer, byteOffset, byteLength)

export function packBinary(message: Message, files: readonly Attached[]): Blob {
  const texts = [writeMessage(message), writeManifest(files)].map((text) => new TextEncoder().encode(text))
  const lengths = new DataView(new ArrayBuffer(LENGTHS))
  for (const [at, { length }] of texts.entries()) lengths.setUint32(at * 4, length)
  return new Blob([lengths, ...texts, ...files.map(({ value }) => value)] as BlobPart[])
}

/** A frame that holds `content`. A piece also says how many bytes of its binary message are still to come. */
export function frameOf(content: Uint8Array, left?: number): Uint8Array {
  const start = left === undefined ? 1 : 5
  const frame = new Uint8Array(start + content.length)
  frame[0] = left === undefined ? WHOLE : PIECE
  if (left !== undefined) viewOf(frame).setUint32(1, left)
  frame.set(content, start)
  return frame
}

/** Throws for bytes that are no binary message. */
export function unpackBinary(binary: Uint8Array): { text: string; files: Attached[] } {
  const textEnd = LENGTHS + viewOf(binary).getUint32(0)
  const manifestEnd = textEnd + viewOf(binary).getUint32(4)
  if (manifestEnd > binary.length) throw new TypeError('it is cut short')
  const decoder = new TextDecoder('utf-8', { fatal: true })
  const manifest = decoder.decode(binary.subarray(textEnd, manifestEnd))
  return {
    text: decoder.decode(binary.subarray(LENGTHS, textEnd)),
    files: readManifest(manifest, binary.subarray(manifestEnd)),
  }
}

/** As much of a binary message as names its call, for a refusal. */
export const openingOf = (binary: Uint8Array): string =>
  new TextDecoder().decode(binary.subarray(LENGTHS, LENGTHS + 1024)).replace(/\n\n.*|[^\n]*$/s, '\n')

/** Puts a binary message together from its frames. One binary message at a time comes in pieces, and whole ones may come between. */
export class BinaryReader {
  readonly #acknowledge: (frame: Uint8Array) => void
  /** `left` is what the last piece said was still to come. Without `pieces`, the binary message is being skipped. */
  #midway: { left: number; pieces: Uint8Array[] | undefined } | undefined

  constructor(acknowledge: (frame: Uint8Array) => void) {
    this.#acknowledge = acknowledge
  }

  get isMidway(): boolean {
    return !!this.#midway
  }

  /**
   * Takes any frame but an `ACK`, and returns the binary message at its last. `admits` sees the first piece of one, and may have
   * it skipped. Throws for a piece that does not follow the one before.
   */
  add(frame: Uint8Array, admits?: (start: Uint8Array, size: number) => boolean): Uint8Array | 'skipped' | undefined {
    if (frame[0] === WHOLE) return frame.subarray(1)
    const before = this.#midway
    this.#midway = undefined
    if (frame[0] === DROP) return undefined

    const left = viewOf(frame).getUint32(1)
    const piece = frame.subarray(5)
    if (left && piece.length < LEAST_PIECE) throw new TypeError(`a piece is shorter than ${LEAST_PIECE} bytes`)
    if (before && before.left !== piece.length + left) throw new TypeError('a piece is missing')
    this.#acknowledge(Uint8Array.of(ACK))
    const pieces = before ? before.pieces : admits?.(piece, piece.length + left) === false ? undefined : []
    pieces?.push(piece)
    if (left) this.#midway = { left, pieces }
    else return pieces ? join(pieces) : 'skipped'
    return undefined
  }
}

function join(pieces: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((size, { length }) => size + length, 0))
  let at = 0
  for (const piece of pieces) {
    whole.set(piece, at)
    at += piece.length
  }
  return whole
}
