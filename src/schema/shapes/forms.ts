import { alternativesOf, type ObjectShape, type Shape } from './shape.ts'

/** Where both have a key, one's type speaks for it, which is at worst wider than the truth. A literal may be a tag. */
function join(a: ObjectShape, b: ObjectShape): ObjectShape {
  const fields = new Map(a.fields)
  for (const [key, field] of b.fields) {
    const first = fields.get(key) ?? field
    const isNarrower = field.shape.kind === 'literal' && first.shape.kind !== 'literal'
    fields.set(key, { shape: isNarrower ? field.shape : first.shape, optional: first.optional && field.optional })
  }
  return { kind: 'object', fields, rest: a.rest ?? b.rest, strict: a.strict && b.strict }
}

export const isObjectShape = (shape: Shape): shape is ObjectShape => shape.kind === 'object'

/** The shapes that a value can have, with each intersection of objects multiplied out into plain ones. */
export function formsOf(shape: Shape): Shape[] {
  return alternativesOf(shape).flatMap((part): Shape[] => {
    const members = part.kind === 'all' ? part.members.map(formsOf) : []
    if (!members.length || !members.every((forms) => forms.every(isObjectShape))) return [part]
    return members.reduce((joined, forms) => joined.flatMap((a) => forms.map((b) => join(a, b))))
  })
}
