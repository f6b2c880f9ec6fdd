// The platforms' own `formData()` reads only what browsers write, and garbles a binary part that has no file name.
import { fromBase64 } from '../../messages/bytes/base64.ts'

export interface Part {
  name: string
  /** Absent where the part has none, and empty for a file input that was left empty. */
  filename: string | undefined
  type: string
  content: Uint8Array
}

const CR = 13
const LF = 10
const DASH = 45
const MAX_HEAD_BYTES = 16_384

/** Browsers leave a backslash as it is, so one before the closing quote is no escape. */
const PARAMETER = /;\s*([\w*-]+)\s*=\s*(?:"((?:\\.|[^"\\])*)"(?=\s*(?:;|$))|"([^"]*)"|([^;]*))/gs

const latin1 = (bytes: Uint8Array): string => new TextDecoder('latin1').decode(bytes)
const bytesOf = (binary: string): Uint8Array => Uint8Array.from(binary, (char) => char.charCodeAt(0))

const unescapeHex = (text: string, escapes: RegExp): string =>
  text.replace(escapes, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))

/** The parameters of a header, by their lower-case names. */
export function parametersOf(header: string): Map<string, string> {
  return new Map(
    Array.from(header.matchAll(PARAMETER), ([, name = '', quoted, plain, token = '']) => [
      name.toLowerCase(),
      quoted?.replace(/\\(["\\])/g, '$1') ?? plain ?? token.trim(),
    ]),
  )
}

/** A name in a `content-disposition`: as RFC 8187 spells it, as .NET does after RFC 2047, or as a browser does. */
export function nameIn(parameters: Map<string, string>, key: 'name' | 'filename'): string | undefined {
  const [, charset, escaped] = /^([\w-]+)'[\w-]*'(.*)/.exec(parameters.get(`${key}*`) ?? '') ?? []
  const name = parameters.get(key)
  const word = /^=\?utf-8\?b\?([\w+/=]*)\?=$/i.exec(name ?? '')?.[1]
  try {
    if (escaped) return new TextDecoder(charset).decode(bytesOf(unescapeHex(escaped, /%([\da-f]{2})/gi)))
    if (word) return new TextDecoder().decode(fromBase64(word))
  } catch {
    // The charset is unknown, or the name only looked like base64. The plain name stands.
  }
  return name && unescapeHex(name, /%(22|0D|0A)/g)
}

/** Finds `needle` by Horspool's method, which in a file looks at about one byte for each length of the needle. */
function searcherFor(needle: Uint8Array): (bytes: Uint8Array, from: number) => number {
  const last = needle.length - 1
  const skips = new Uint32Array(256).fill(needle.length)
  for (let at = 0; at < last; at++) skips[needle[at] as number] = last - at
  return (bytes, from) => {
    for (let at = from; at + last < bytes.length; at += skips[bytes[at + last] as number] as number) {
      // From the front, whose line break is nowhere else in the needle, so no content makes the search slow.
      let same = 0
      while (same <= last && bytes[at + same] === needle[same]) same++
      if (same > last) return at
    }
    return -1
  }
}

function textOfHead(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    return latin1(bytes)
  }
}

function decodeContent(content: Uint8Array, encoding: string): Uint8Array {
  if (/^(|7bit|8bit|binary)$/i.test(encoding)) return content
  if (/^base64$/i.test(encoding)) return fromBase64(latin1(content))
  throw new TypeError(`a part has the content-transfer-encoding ${encoding}`)
}

function partOf(bytes: Uint8Array): Part {
  let end = 0
  do {
    end = bytes.indexOf(LF, end) + 1
    if (!end || end > MAX_HEAD_BYTES) throw new TypeError('the headers of a part do not end')
  } while (end < bytes.length && bytes[bytes[end] === CR ? end + 1 : end] !== LF)

  const head = textOfHead(bytes.subarray(0, end)).replace(/\r?\n[ \t]/g, ' ')
  const headers = new Map(
    Array.from(head.matchAll(/\n([\w-]+):([^\r\n]*)/g), ([, name = '', value = '']) => [
      name.toLowerCase(),
      value.trim(),
    ]),
  )
  const disposition = parametersOf(headers.get('content-disposition') ?? '')
  const name = nameIn(disposition, 'name')
  if (name === undefined) throw new TypeError('a part has no name')
  const content = bytes.subarray(end + (bytes[end] === CR ? 2 : 1))
  return {
    name,
    filename: nameIn(disposition, 'filename'),
    type: headers.get('content-type') ?? '',
    content: decodeContent(content, headers.get('content-transfer-encoding') ?? ''),
  }
}

/** The boundary in the first line, for a sender that has set the `content-type` by hand and left it out there. */
export const boundaryAtStart = (bytes: Uint8Array): string | undefined =>
  /^--(\S+)\r?\n/.exec(latin1(bytes.subarray(0, 256)))?.[1]

/** Splits a multipart body. The parts share its memory. Throws a `TypeError` for one that is not whole. */
export function readMultipart(bytes: Uint8Array, boundary: string): Part[] {
  const delimiter = new TextEncoder().encode(`\n--${boundary}`)
  const search = searcherFor(delimiter)

  /** The next delimiter that is all of its line. */
  function next(from: number): number {
    for (let at = search(bytes, from); at >= 0; at = search(bytes, at + 1)) {
      let end = at + delimiter.length
      if (bytes[end] === DASH && bytes[end + 1] === DASH) return at
      while (bytes[end] === 32 || bytes[end] === 9 || bytes[end] === CR) end++
      if (bytes[end] === LF) return at
    }
    throw new TypeError('it does not end with its boundary')
  }

  const isAtStart = delimiter.every((byte, at) => !at || bytes[at - 1] === byte)
  const parts: Part[] = []
  let start = (isAtStart ? -1 : next(0)) + delimiter.length
  // Where lines end in a bare LF, a CR before one is content.
  const hasCr = bytes[bytes.indexOf(LF, start) - 1] === CR
  while (bytes[start] !== DASH || bytes[start + 1] !== DASH) {
    const end = next(start)
    parts.push(partOf(bytes.subarray(start, hasCr && bytes[end - 1] === CR ? end - 1 : end)))
    start = end + delimiter.length
  }
  return parts
}
