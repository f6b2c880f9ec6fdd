/** Says where a JSON value holds dates and bigints. docs/reference/protocol.md specifies each form. */
export type Hint =
  | 0
  | Leaf
  | Fields
  | ['ref', number]
  | ['each', Hint[]]
  | ['items', Hint, Hint[]?]
  | ['values', Hint, Fields?]
  | ['if', Hint, string, boolean | unknown[]]

interface Fields {
  [key: string]: Hint
}

export type Leaf = 'date' | 'bigint'

/** Turns a JSON value into a date or a bigint, or returns it as it is. */
export type LeafReader = (leaf: Leaf, value: unknown) => unknown

/** Reads what `writeJson` wrote. What has another form belongs to another member of a union, and is left alone. */
export const readLeaf: LeafReader = (leaf, value) => {
  if (typeof value !== 'string') return value
  if (leaf === 'bigint') return /^-?\d+$/.test(value) ? BigInt(value) : value
  return /^[-+]?\d+-\d+-\d+T/.test(value) ? new Date(value) : value
}

/**
 * Applies the first of `hints` to parsed JSON, in place; the others are what it refers to. Only a value's own keys are
 * touched, so a hostile hint reaches no prototype.
 */
export function revive(json: unknown, hints: Hint[], read: LeafReader = readLeaf, hint = hints[0]): unknown {
  if (!hint) return json
  if (typeof hint === 'string') return read(hint, json)

  const node = json as Record<string | number, unknown>
  const apply = (value: unknown, part: Hint = 0): unknown => revive(value, hints, read, part)
  const form: Extract<Hint, unknown[]> = Array.isArray(hint) ? hint : ['values', 0, hint]
  if (form[0] === 'ref') return apply(json, hints[form[1]])
  if (form[0] === 'each') return form[1].reduce(apply, json)
  if (typeof json !== 'object' || !json || Array.isArray(json) !== (form[0] === 'items')) return json
  if (form[0] === 'if') {
    const [, then, key, test] = form
    return (Array.isArray(test) ? test.includes(node[key]) : Object.hasOwn(node, key) === test)
      ? apply(json, then)
      : json
  }

  const [, rest, named = {}] = form
  for (const key of Array.isArray(json) ? json.keys() : Object.keys(rest ? json : named)) {
    if (!Object.hasOwn(node, key)) continue
    const value = apply(node[key], Object.hasOwn(named, key) ? (named as Fields)[key] : rest)
    // A value that a schema has frozen is only looked at.
    if (value !== node[key]) node[key] = value
  }
  return json
}
