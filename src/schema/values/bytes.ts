import { type BytesKind, bytesKindOf, valueFor } from '../../messages/bytes/attached.ts'
import { fromBase64 } from '../../messages/bytes/base64.ts'
import { isPlain } from '../../messages/json.ts'
import { remembered } from '../remembered.ts'
import { contains, flatten, itemsOf, type ObjectShape, type Shape, takesText } from '../shapes/shape.ts'

const DATA_URL = /^data:([^,;]*)((?:;[^,;]*)*);base64,/

const isBytes = ({ kind }: Shape): boolean => kind === 'bytes'

export const holdsBytes = /* @__PURE__ */ remembered((shape: Shape) => contains(shape, isBytes))

/** The kind of bytes that one of the shapes takes, if any does. */
export const bytesKindIn = (shapes: Shape[]): BytesKind | undefined =>
  shapes.find((shape) => shape.kind === 'bytes')?.as

/** Reads base64, or a data URL, which can also give a type and a `name`. Other text is left for the schema to refuse. */
function fromText(kind: BytesKind, text: string): unknown {
  const [start = '', type, parameters = ''] = DATA_URL.exec(text.slice(0, 2048)) ?? []
  try {
    const name = decodeURIComponent(/;name=([^;]*)/.exec(parameters)?.[1] ?? '')
    return valueFor({ kind, type, name }, fromBase64(text.slice(start.length)))
  } catch {
    return text
  }
}

/** Node's `Buffer`, or what its `toJSON` made of it. */
function contentOfBuffer(value: object): Uint8Array | undefined {
  if (bytesKindOf(value) === 'bytes') return 'toJSON' in value ? (value as object as Uint8Array) : undefined
  const { type, data } = value as { type?: unknown; data?: unknown }
  const isBuffer = type === 'Buffer' && Array.isArray(data) && data.every((byte) => (byte & 255) === byte)
  return isBuffer ? Uint8Array.from(data) : undefined
}

/** Whether an object has none of its tags wrong for a member of a union. */
const fits = ({ fields }: ObjectShape, value: Record<string, unknown>): boolean =>
  [...fields].every(
    ([key, { shape, optional }]) =>
      shape.kind !== 'literal' || shape.values.includes(value[key]) || (optional && value[key] === undefined),
  )

/**
 * Makes a function that gives a value the bytes which its shape wants, where it has base64 or a `Buffer` for them. Text
 * stays text wherever the shape takes that too. The value itself is not changed.
 */
export function createBytesReader(root: Shape): ((value: unknown) => unknown) | undefined {
  function read(given: Shape[], value: unknown): unknown {
    if (!given.some(holdsBytes)) return value
    const shapes = flatten(given)
    const kind = bytesKindIn(shapes)
    if (typeof value === 'string') {
      return kind && !shapes.some((shape) => takesText(shape, value)) ? fromText(kind, value) : value
    }
    if (typeof value !== 'object' || !value) return value
    const content = kind === 'bytes' && contentOfBuffer(value)
    if (content) return valueFor({ kind }, content)

    if (Array.isArray(value)) return value.map((item, at) => read(itemsOf(shapes, at), item))
    if (!isPlain(value)) return value
    const objects = shapes.filter((shape) => shape.kind === 'object').filter((shape) => fits(shape, value as never))
    const shapesOf = (key: string) => objects.flatMap(({ fields, rest }) => fields.get(key)?.shape ?? rest ?? [])
    return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, read(shapesOf(key), field)]))
  }

  return holdsBytes(root) ? (value) => read([root], value) : undefined
}
