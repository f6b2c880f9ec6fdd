import { readLeaf } from '../../messages/hint.ts'
import { alternativesOf, contains, type Field, type Shape } from '../shapes/shape.ts'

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
