/**
 * Checks that a value is data, since a structured clone would drop a class instance's methods without a word. Returns
 * about the most bytes that its clone takes. `refusal` words the error for the part at a path.
 */
export function weighPlain(
  value: unknown,
  path: string,
  refusal: (path: string) => string,
  seen?: Set<unknown>,
): number {
  if (typeof value === 'string') return 8 + 2 * value.length
  if (typeof value === 'function' || typeof value === 'symbol') throw new TypeError(refusal(path))
  if (typeof value !== 'object' || !value || value instanceof Date || seen?.has(value)) return 8
  if (value instanceof ArrayBuffer) return 8 + value.byteLength
  if (ArrayBuffer.isView(value)) return 8 + value.buffer.byteLength
  const isPlain = [Object.prototype, Array.prototype, null].includes(Object.getPrototypeOf(value))
  if (!isPlain && !(value instanceof Map || value instanceof Set)) throw new TypeError(refusal(path))

  const within = (seen ?? new Set()).add(value)
  const entries = isPlain ? Object.entries(value) : [...(value as Map<unknown, unknown>)].entries()
  let bytes = 8
  for (const [key, inner] of entries) bytes += `${key}`.length + weighPlain(inner, `${path}.${key}`, refusal, within)
  return bytes
}
