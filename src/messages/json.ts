/** Whether an object is no instance of a class, in whichever realm it was made. */
export function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value)
  return prototype === Object.prototype || !prototype || !Object.getPrototypeOf(prototype)
}

/** What to call a value in a message, without quoting what it holds. */
export const kindOf = (value: object): string => `an instance of ${value.constructor?.name || 'a class'}`

/** Takes an instance of a class out of a value, to be carried in another way. Returns false to have it refused. */
export type Takes = (instance: object, path: readonly string[]) => boolean

function refuse(what: string, path: readonly string[]): never {
  throw new TypeError(`JSON cannot hold ${what} at "${path.join('.')}": send plain data`)
}

/**
 * The value with its dates and bigints as text, since one of them makes `JSON.stringify` several times slower on all the
 * rest. It copies only what holds one. Both ends refuse here alone what JSON would change without a word.
 */
function toPlain(value: unknown, path: string[], takes: Takes | undefined): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : refuse(`${value}`, path)
  if (typeof value === 'bigint') return 'toJSON' in BigInt.prototype ? value : `${value}`
  if (typeof value !== 'object' || !value) return value
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) refuse(`${value}`, path)
    return value.toJSON === Date.prototype.toJSON ? value.toISOString() : value
  }
  if (typeof (value as Date).toJSON === 'function') return value
  if (Array.isArray(value)) return itemsToPlain(value, path, takes)
  if (isPlain(value)) return fieldsToPlain(value as Record<string, unknown>, path, takes)
  return takes?.(value, path) ? null : refuse(kindOf(value), path)
}

const isWrittenAsIs = (value: unknown): boolean =>
  typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)

function itemsToPlain(items: unknown[], path: string[], takes: Takes | undefined): unknown[] {
  let copy: unknown[] | undefined
  for (let at = 0; at < items.length; at++) {
    const item = items[at]
    if (isWrittenAsIs(item)) continue
    path.push(`${at}`)
    const plain = toPlain(item, path, takes)
    path.pop()
    if (plain === item) continue
    copy ??= [...items]
    copy[at] = plain
  }
  return copy ?? items
}

function fieldsToPlain(fields: Record<string, unknown>, path: string[], takes: Takes | undefined): object {
  let copy: Record<string, unknown> | undefined
  for (const key in fields) {
    const field = fields[key]
    if (isWrittenAsIs(field) || !Object.hasOwn(fields, key)) continue
    path.push(key)
    const plain = toPlain(field, path, takes)
    path.pop()
    if (plain === field) continue
    copy ??= { ...fields }
    copy[key] = plain
  }
  return copy ?? fields
}

function stringify(value: unknown): string | undefined {
  try {
    return JSON.stringify(value)
  } catch {
    // What a `toJSON` gives may hold a bigint.
    return JSON.stringify(value, (_key, inner) => (typeof inner === 'bigint' ? `${inner}` : inner))
  }
}

/** Writes a body: dates as RFC 3339, bigints as decimal strings. Throws rather than change a value. */
export function writeJson(value: unknown, takes?: Takes): string | undefined {
  try {
    return stringify(toPlain(value, [], takes))
  } catch (error) {
    // A value that holds itself overflows the stack, and `JSON.stringify` says so better.
    if (!(error instanceof TypeError)) stringify(value)
    throw error
  }
}

/** As `writeJson`, with no walk, for plain objects that hold no date or bigint. A number that JSON lacks shows as `null`. */
export function writePlainJson(value: unknown): string | undefined {
  const json = JSON.stringify(value)
  return json?.includes('null') ? writeJson(value) : json
}
