import { RpcError } from './error.ts'

const utf8 = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true })

/**
 * Decodes bytes as their byte-order mark or else `charset` says, and otherwise as UTF-8. Throws a 400 rather than guess
 * or garble.
 */
export function decodeText(bytes: Uint8Array, charset?: string): string {
  const mark = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0)
  const label = mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : mark === 0xefbb ? undefined : charset
  if (!label && bytes.length > 1 && (bytes[0] === 0 || bytes[1] === 0)) {
    throw new RpcError(400, 'The text looks like UTF-16 without a byte-order mark: send UTF-8')
  }
  try {
    return (label ? new TextDecoder(label, { fatal: true }) : utf8).decode(bytes)
  } catch {
    throw new RpcError(400, `The text cannot be read as ${label?.slice(0, 32) ?? 'UTF-8'}: send UTF-8`)
  }
}

/** Whether `text` is over `limit` bytes as UTF-8. Most texts are decided by their length alone. */
export function exceedsBytes(text: string, limit: number): boolean {
  if (text.length * 3 <= limit) return false
  if (text.length > limit) return true
  let bytes = text.length
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at)
    if (unit > 0x7f) bytes += unit < 0x800 || (unit >= 0xd800 && unit <= 0xdfff) ? 1 : 2
  }
  return bytes > limit
}

/** Where to cut `text` at about `at`. Half of a surrogate pair has no UTF-8. */
export const cutNear = (text: string, at: number): number => (/[\ud800-\udbff]/.test(text.charAt(at - 1)) ? at + 1 : at)

/** Shortens text that may quote the input. */
export function clip(text: string, length = 200): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text
}
