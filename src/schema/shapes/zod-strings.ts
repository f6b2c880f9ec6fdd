// On the wire a date and a bigint are strings. These tell where a union may hold them beside a string all the same.
import type { $ZodType } from 'zod/v4/core'
import type { Leaf } from '../../messages/hint.ts'
import type { Shape, Side } from './shape.ts'

/** What we read of the definition of a string or of one of its checks. */
type Rule = Partial<Record<'coerce' | 'check' | 'format' | 'maximum' | 'length', unknown>>

const NEITHER = /^(uuid|guid|url|date|time|duration|ipv4|ipv6|cidrv4|cidrv6)$/

/** The types whose JSON no string of a schema looks like. */
export function unlikeOf({ _zod: { def } }: $ZodType, side: Side): Leaf[] {
  const rules = [def, ...(def.checks ?? []).map((check) => check._zod.def)] as Rule[]
  // A later step may have made any string of one that was checked.
  if (rules.some(({ coerce, check }) => coerce || check === 'overwrite')) return []
  const hasFormat = (pattern: RegExp): boolean => rules.some(({ format }) => pattern.test(`${format}`))
  if (hasFormat(NEITHER) || rules.some(({ maximum, length }) => maximum === 0 || length === 0))
    return ['date', 'bigint']
  // A client takes any string that starts like a time for one, and an address can.
  if (hasFormat(/^email$/)) return side === 'input' ? ['date', 'bigint'] : ['bigint']
  return hasFormat(/^datetime$/) ? ['bigint'] : []
}

/** The type that a schema coerces to, for which it gives the same result whether it gets the value or its JSON. */
export function conversionOf({ _zod: { def } }: $ZodType): Leaf[] {
  return 'coerce' in def && def.coerce && (def.type === 'date' || def.type === 'bigint') ? [def.type] : []
}

/** A shape whose strings may be read as `leaves`. */
export function unlike(shape: Shape, leaves: Leaf[]): Shape {
  if (!leaves.length) return shape
  if (shape.kind === 'string') return { ...shape, unlike: [...(shape.unlike ?? []), ...leaves] }
  if (shape.kind === 'alias') return { ...shape, target: unlike(shape.target, leaves) }
  return shape.kind === 'union' ? { ...shape, members: shape.members.map((member) => unlike(member, leaves)) } : shape
}
