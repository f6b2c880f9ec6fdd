import type { Hint, Leaf } from '../../messages/hint.ts'
import { alternativesOf, childrenOf, contains, type Shape } from '../shapes/shape.ts'
import { distinct, guardingOf } from './guards.ts'
import { leafOf } from './unions.ts'

function each(hints: Hint[]): Hint {
  const kept = distinct(hints.filter(Boolean))
  return kept.length > 1 ? ['each', kept] : (kept[0] ?? 0)
}

function guarded(hint: Hint, member: Shape, members: Shape[], path: string): Hint {
  const ways = guardingOf(member, members)?.ways
  if (!ways) {
    throw new TypeError(
      `the union at "${path}" has a date or bigint that JSON cannot tell from another member's string. ` +
        'Use a discriminated union, or in params pipe it into z.coerce.date() or z.coerce.bigint()',
    )
  }
  return each(ways.map((guards) => guards.reduce<Hint>((inner, { key, test }) => ['if', inner, key, test], hint)))
}

/**
 * Where the values of `root` hold dates and bigints, or what `leaf` picks instead. `undefined` if nowhere. A shape that
 * is used twice is written once and referred to, so that the result is no larger than the schema.
 */
export function hintsOf(root: Shape, leaf: (shape: Shape) => Leaf | undefined = leafOf): Hint[] | undefined {
  const matters = (shape: Shape): boolean => contains(shape, (inner) => !!leaf(inner))
  if (!matters(root)) return undefined

  const partsOf = (shape: Shape): Shape[] => (shape.kind === 'union' ? alternativesOf(shape) : childrenOf(shape))
  const reached = new Set([root])
  const shared = new Set<Shape>()
  for (const shape of reached) for (const part of partsOf(shape)) (reached.has(part) ? shared : reached).add(part)

  const hints: Hint[] = [0]
  const places = new Map([[root, 0]])

  function visit(shape: Shape | undefined, path: string): Hint {
    if (!shape || !matters(shape)) return 0
    if (leaf(shape) || !shared.has(shape)) return build(shape, path)
    let place = places.get(shape)
    if (place === undefined) {
      place = hints.push(0) - 1
      places.set(shape, place)
      hints[place] = build(shape, path)
    }
    return ['ref', place]
  }

  function build(shape: Shape, path: string): Hint {
    const picked = leaf(shape)
    if (picked) return picked
    switch (shape.kind) {
      case 'array': {
        const rest = visit(shape.rest, `${path}[]`)
        const leading = shape.leading.map((item, at) => visit(item, `${path}[${at}]`))
        return leading.length ? ['items', rest, leading] : ['items', rest]
      }
      case 'object': {
        const fields = Array.from(shape.fields, ([key, field]) => [key, visit(field.shape, `${path}.${key}`)] as const)
        const rest = visit(shape.rest, `${path}.*`)
        if (!rest) return Object.fromEntries(fields.filter(([, hint]) => hint))
        return fields.length ? ['values', rest, Object.fromEntries(fields)] : ['values', rest]
      }
      case 'union': {
        const members = alternativesOf(shape)
        return each(members.filter(matters).map((member) => guarded(visit(member, path), member, members, path)))
      }
      default:
        return each(childrenOf(shape).map((child) => visit(child, path)))
    }
  }

  hints[0] = build(root, '$')
  return hints
}
