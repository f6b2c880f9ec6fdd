import type { Hint, Leaf } from '../../messages/hint.ts'
import { alternativesOf, childrenOf, contains, objectsOf, type Shape } from '../shapes/shape.ts'
import { confuses, type Guard, guardBetween, holds, leafOf } from './unions.ts'

function each(hints: Hint[]): Hint {
  const distinct = [...new Map(hints.filter(Boolean).map((hint) => [JSON.stringify(hint), hint])).values()]
  return distinct.length > 1 ? ['each', distinct] : (distinct[0] ?? 0)
}

/** The guards that keep the hint of `member` away from the values of a union's other members. */
function guardsOf(member: Shape, members: Shape[], path: string): Guard[] {
  const recurs = (shape: Shape) => childrenOf(shape).some((child) => contains(child, (inner) => inner === shape))
  // A guard is also worth having where a server could take the other's number for a bigint, and where both recur:
  // applying each one's hint in turn would double the work at every level.
  const overlaps = (other: Shape) =>
    (holds(member, 'bigint') && holds(other, 'number')) || (recurs(member) && recurs(other))
  const guards = members
    .filter((other) => other !== member && (confuses(member, other) || overlaps(other)))
    .flatMap((other) => {
      const [mine, theirs] = [objectsOf(member), objectsOf(other)]
      const isPlain = member.kind === 'object' && other.kind === 'object'
      const guard = mine
        .flatMap((a) => theirs.map((b) => guardBetween(a, b)))
        // One part of an intersection does not know which keys the others have, so only a tag will do there.
        .find((found) => found && (isPlain || Array.isArray(found[1])))
      if (guard || !confuses(member, other)) return guard ? [guard] : []
      throw new TypeError(
        `the union at "${path}" has a date or bigint that JSON cannot tell from another member's string. ` +
          'Use a discriminated union, or in params pipe it into z.coerce.date() or z.coerce.bigint()',
      )
    })
  return [...new Map(guards.map((guard) => [guard[0], guard])).values()]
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
        const guarded = (member: Shape): Hint =>
          guardsOf(member, members, path).reduce<Hint>((hint, guard) => ['if', hint, ...guard], visit(member, path))
        return each(members.filter(matters).map(guarded))
      }
      default:
        return each(childrenOf(shape).map((child) => visit(child, path)))
    }
  }

  hints[0] = build(root, '$')
  return hints
}
