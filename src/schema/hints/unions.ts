import { readLeaf } from '../../messages/hint.ts'
import { alternativesOf, contains, type Field, type ObjectShape, type Shape } from '../shapes/shape.ts'

/** A key, with the values that it has or whether it is there. */
export type Guard = [key: string, test: boolean | unknown[]]

/** The type that a shape's JSON string stands for, if it is not a string. */
export function leafOf(shape: Shape): 'date' | 'bigint' | undefined {
  if (shape.kind === 'literal') return shape.values.some((value) => typeof value === 'bigint') ? 'bigint' : undefined
  return shape.kind === 'date' || shape.kind === 'bigint' ? shape.kind : undefined
}

/** Whether a bigint, or a number, can be anywhere within a value of `shape`. */
export function holds(shape: Shape, kind: 'bigint' | 'number'): boolean {
  const isAny = (part: Shape): boolean => kind === 'number' && part.kind === 'any'
  const isLiteral = (part: Shape): boolean =>
    part.kind === 'literal' && part.values.some((value) => typeof value === kind)
  return contains(shape, (part) => part.kind === kind || isLiteral(part) || isAny(part))
}

/** Whether reading a value of `other` as `shape` could turn one of its strings into a date or a bigint. */
export function confuses(shape: Shape, other: Shape, seen = new Map<Shape, Set<Shape>>()): boolean {
  const against = seen.get(shape) ?? new Set()
  if (shape === other || against.has(other)) return false
  seen.set(shape, against.add(other))

  const within = (a: Shape | undefined, b: Shape | undefined): boolean => !!a && !!b && confuses(a, b, seen)
  const others = alternativesOf(other, 'all')
  return alternativesOf(shape, 'all').some((a) =>
    others.some((b) => {
      const leaf = leafOf(a)
      const anything = b.kind === 'any' || b.kind === 'opaque' ? b : undefined
      if (leaf && b.kind === 'literal') return b.values.some((value) => readLeaf(leaf, value) !== value)
      if (leaf) return b.kind === 'string' ? !b.unlike?.includes(leaf) : !!anything
      if (a.kind === 'array') {
        const { leading = [], rest = anything } = b.kind === 'array' ? b : {}
        const places = Array.from({ length: Math.max(a.leading.length, leading.length) + 1 })
        return places.some((_, at) => within(a.leading[at] ?? a.rest, leading[at] ?? rest))
      }
      if (a.kind !== 'object') return false
      const { fields = new Map<string, Field>(), rest = anything } = b.kind === 'object' ? b : {}
      const differ = (key: string): boolean =>
        within(a.fields.get(key)?.shape ?? a.rest, fields.get(key)?.shape ?? rest)
      return within(a.rest, rest) || [...a.fields.keys(), ...fields.keys()].some(differ)
    }),
  )
}

function literalsOf(field: Field | undefined): unknown[] | undefined {
  if (!field || field.optional) return undefined
  const values = alternativesOf(field.shape).flatMap((shape) => (shape.kind === 'literal' ? shape.values : [undefined]))
  return values.some((value) => value === undefined || typeof value === 'bigint') ? undefined : values
}

/** A test that every value of `shape` passes and no value of `other` does. */
export function guardBetween(shape: ObjectShape, other: ObjectShape): Guard | undefined {
  for (const [key, field] of shape.fields) {
    const [values, others] = [literalsOf(field), literalsOf(other.fields.get(key))]
    if (values && others && !values.some((value) => others.includes(value))) return [key, values]
  }
  const keyOnlyIn = (a: ObjectShape, b: ObjectShape): string | undefined =>
    b.rest ? undefined : [...a.fields].find(([key, field]) => !field.optional && !b.fields.has(key))?.[0]
  const [present, absent] = [keyOnlyIn(shape, other), keyOnlyIn(other, shape)]
  if (present !== undefined) return [present, true]
  return absent === undefined ? undefined : [absent, false]
}
