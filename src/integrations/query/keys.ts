import { type Bytes, replaceAt } from '../../messages/bytes/attached.ts'
import { toBase64 } from '../../messages/bytes/base64.ts'
import { contentOf } from '../../messages/bytes/detach.ts'

/** A prefix, the parts of a procedure's name, and then what was asked of it. */
export type Key = readonly unknown[]

/** Each kind holds data of another form, so each has its own entry in the cache. */
export type Kind = 'query' | 'infinite' | 'stream' | 'swr'

const blobIds = /* @__PURE__ */ new WeakMap<Blob, string>()

/**
 * Bytes can change, so they count by their content. A `Blob` cannot be read during a render and never changes, so it
 * counts by its identity. That id is random, since a key may be persisted and meet those of a later page.
 */
function spellBytes(value: Bytes): object {
  if (!('size' in value)) return { $bytes: toBase64(new Uint8Array(value)) }
  if (!blobIds.has(value)) blobIds.set(value, `${Date.now()} ${Math.random()}`)
  return { $blob: blobIds.get(value) }
}

/**
 * Params as they go on the wire. Equal requests then have equal keys, and a key survives hashing, partial matching and
 * persistence, of which the first throws on a bigint and the second takes any two dates as equal.
 */
function spell(params: unknown): object {
  try {
    const { body, files = [] } = contentOf(params)
    if (body === undefined) return {}
    let json = JSON.parse(body)
    for (const { path, value } of files) json = replaceAt(json, path, () => spellBytes(value))
    return { params: json }
  } catch (error) {
    // Keys are made during a render. The call fails for the same reason, and that reaches the error branch.
    return { unsendable: (error as Error).message }
  }
}

/** `skipToken`, the only symbol that the types let through, must not share the entry of a query without params. */
export const isSkipped = (params: unknown): params is symbol => typeof params === 'symbol'

export const keyOf = (path: Key, kind: Kind, params: unknown, view?: string): Key => [
  ...path,
  { kind, ...(view !== undefined && { view }), ...(isSkipped(params) ? { skipped: true } : spell(params)) },
]

/** What the keys of every kind start with. */
export const prefixOf = (path: Key, params: unknown): Key =>
  params === undefined ? [...path] : [...path, spell(params)]

export const startsWith = (key: unknown, path: Key): boolean =>
  Array.isArray(key) && path.every((part, at) => key[at] === part)
