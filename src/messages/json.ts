/** Whether an object is no instance of a class, in whichever realm it was made. */
export function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value)
  return prototype === Object.prototype || !prototype || !Object.getPrototypeOf(prototype)
}

/** What to call a value in a message, without quoting what it holds. */
export const kindOf = (value: object): string => `an instance of ${value.constructor?.name || 'a class'}`

/**
 * The first part of a value that `JSON.stringify` would change without a word, followed by the keys that lead to it.
 * Both ends refuse such values here alone.
 */
function findLoss(value: unknown): [what: string, ...path: string[]] | undefined {
  if (typeof value === 'number' || value instanceof Date) return Number.isFinite(+value) ? undefined : [`${value}`]
  if (typeof value !== 'object' || !value || typeof (value as Date).toJSON === 'function') return undefined
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at++) {
      const loss = findLoss(value[at])
      if (loss) return within(`${at}`, loss)
    }
  } else if (isPlain(value)) {
    for (const key in value) {
      const loss = findLoss(value[key as never])
      if (loss) return within(key, loss)
    }
  } else return [kindOf(value)]
  return undefined
}

const within = (key: string, [what, ...path]: [string, ...string[]]): [string, ...string[]] => [what, key, ...path]

/** Whether `stringify` would change a value. For one that holds itself, it throws what `stringify` does. */
export function hasLoss(value: unknown): boolean {
  try {
    return !!findLoss(value)
  } catch (error) {
    stringify(value)
    throw error
  }
}

export function stringify(value: unknown): string | undefined {
  try {
    // A replacer makes stringify several times slower, so it is kept for the values that need one.
    return JSON.stringify(value)
  } catch {
    return JSON.stringify(value, (_key, inner) => (typeof inner === 'bigint' ? `${inner}` : inner))
  }
}

/**
 * Writes a body: dates as RFC 3339, bigints as decimal strings. Throws rather than change a value. `isRebuilt` says that
 * a schema has made every object in it, which spares most values a second walk.
 */
export function writeJson(value: unknown, isRebuilt = false): string | undefined {
  const json = stringify(value)
  const loss = !isRebuilt || json?.includes('null') ? findLoss(value) : undefined
  if (!loss) return json
  const [what, ...path] = loss
  throw new TypeError(`JSON cannot hold ${what} at "${path.join('.')}": send plain data`)
}
