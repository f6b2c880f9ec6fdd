import { bytesKindOf, valueFor } from '../messages/bytes/attached.ts'
import { BYTES, type Bytes, type Field, INTEGERS, type Scalar, type Type } from './table.ts'

const MISMATCH = Symbol('mismatch')

type Json = Record<string, unknown>

const isObject = (value: unknown): value is Json => typeof value === 'object' && !!value && !Array.isArray(value)
const own = (object: Json, key: string): unknown => (Object.hasOwn(object, key) ? object[key] : undefined)

const isBytes = (type: Type): type is Bytes => BYTES.includes(type as Bytes)

/** An edgemux server's hint has already revived its dates and bigints. Any other server's are still strings. */
function matchScalar(type: Scalar, value: unknown): unknown {
  if (type === 'timestamp') {
    const date = typeof value === 'string' && /^[-+]?\d+-\d\d-\d\d/.test(value) ? new Date(value) : value
    return date instanceof Date && !Number.isNaN(+date) ? date : MISMATCH
  }
  if (type === 'int64' || type === 'uint64') {
    const isExact = typeof value === 'number' ? Number.isSafeInteger(value) : typeof value !== 'object'
    return isExact && (type === 'int64' ? /^-?\d+$/ : /^\d+$/).test(`${value}`) ? BigInt(value as string) : MISMATCH
  }
  if (type === 'string' || type === 'boolean') return typeof value === type ? value : MISMATCH
  if (typeof value !== 'number') return MISMATCH
  if (type === 'float32' || type === 'float64') return value
  const [min, max] = INTEGERS[type]
  return Number.isInteger(value) && value >= min && value <= max ? value : MISMATCH
}

function matchFields(types: Type[], fields: Field[], object: Json): Json {
  const entries = fields.flatMap(([key, type, optional]) => {
    const given = own(object, key)
    if (!optional) return [[key, read(types, type, given)]]
    const value = given === undefined ? MISMATCH : match(types, type, given)
    return value === MISMATCH ? [] : [[key, value]]
  })
  return Object.fromEntries(entries)
}

function match(types: Type[], type: Type, value: unknown): unknown {
  if (type === 'any') return value
  const kind = bytesKindOf(value)
  if (kind && typeof type === 'string' && type !== kind && !(type === 'blob' && kind === 'file')) {
    // To fill in for it would pass an empty file for a real one.
    throw new TypeError(`The server sent ${kind} where this client has ${type}: run edgemux codegen again`)
  }
  if (isBytes(type)) return kind ? value : MISMATCH
  if (typeof type === 'string') return matchScalar(type, value)
  if ('ref' in type) return match(types, types[type.ref] as Type, value)
  if ('nullable' in type) {
    const inner = match(types, type.nullable, value)
    return inner === MISMATCH ? null : (inner ?? null)
  }
  if ('enum' in type) return type.enum.includes(value as string) ? value : MISMATCH
  if ('elements' in type) return Array.isArray(value) ? value.map((item) => read(types, type.elements, item)) : MISMATCH
  if (!isObject(value)) return MISMATCH
  if ('fields' in type) return matchFields(types, type.fields, value)
  if ('values' in type) {
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, read(types, type.values, item)]))
  }
  const variant = type.variants.find(([tag]) => tag === own(value, type.tag))
  return variant ? match(types, variant[1], value) : MISMATCH
}

/** What stands in for a value that does not match. Every value matches `any` and a nullable type. */
function fill(types: Type[], type: Type): unknown {
  if (isBytes(type)) return valueFor({ kind: type }, new Uint8Array())
  if (type === 'string') return ''
  if (type === 'boolean') return false
  if (type === 'timestamp') return new Date()
  if (typeof type === 'string') return type.endsWith('int64') ? 0n : 0
  if ('ref' in type) return fill(types, types[type.ref] as Type)
  if ('enum' in type) return type.enum[0]
  if ('elements' in type) return []
  if ('variants' in type) return fill(types, type.variants[0]?.[1] as Type)
  return match(types, type, {})
}

/** Reads JSON as a type, whatever else than bytes it holds, so that an old client keeps working against a newer server. */
export function read(types: Type[], type: Type, json: unknown): unknown {
  const value = match(types, type, json)
  return value === MISMATCH ? fill(types, type) : value
}
