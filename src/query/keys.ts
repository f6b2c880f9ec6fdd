import { writeJson } from '../messages/json.ts'

/** A prefix, the parts of a procedure's name, and then what was asked of it. */
export type Key = readonly unknown[]

/** Each kind holds data of another form, so each has its own entry in the cache. */
export type Kind = 'query' | 'infinite' | 'stream' | 'swr'

/**
 * Params as they go on the wire. Equal requests then have equal keys, and a key survives hashing, partial matching and
 * persistence, of which the first throws on a bigint and the second takes any two dates as equal.
 */
function spell(params: unknown): object {
  try {
    const json = writeJson(params)
    return json === undefined ? {} : { params: JSON.parse(json) }
  } catch (error) {
    // Keys are made during a render. The call fails for the same reason, and that reaches the error branch.
    return { unsendable: (error as Error).message }
  }
}

export const keyOf = (path: Key, kind: Kind, params: unknown, view?: string): Key => [
  ...path,
  { kind, ...(view !== undefined && { view }), ...spell(params) },
]

/** What the keys of every kind start with. */
export const prefixOf = (path: Key, params: unknown): Key =>
  params === undefined ? [...path] : [...path, spell(params)]

export const startsWith = (key: unknown, path: Key): boolean =>
  Array.isArray(key) && path.every((part, at) => key[at] === part)
