import type { PresenceEvent } from '../../messages/presence.ts'
import type { Shape } from '../../schema/shapes/shape.ts'
import { type Composed, shapeOf } from '../../schema/shapes/shape-of.ts'
import type { Schema, Verdict } from '../../schema/standard.ts'
import { validatorOf } from '../../schema/validation/validator.ts'

const listOf = (rest: Shape): Shape => ({ kind: 'array', leading: [], rest })

function objectOf(shapes: Record<string, Shape>): Shape {
  const fields = new Map(Object.entries(shapes).map(([key, shape]) => [key, { shape, optional: false }]))
  return { kind: 'object', fields, rest: undefined, strict: false }
}

function isEvent(value: unknown): value is PresenceEvent {
  const { reset, members, left } = (value ?? {}) as Partial<PresenceEvent>
  if (typeof reset !== 'boolean' || !Array.isArray(members) || !Array.isArray(left)) return false
  return members.every((member) => typeof member?.id === 'string') && left.every((id) => typeof id === 'string')
}

/** The schema of a `PresenceEvent`. It is not made with Zod, since `member` may be from another library. */
export function eventSchemaOf(member: Schema): Composed {
  const validateMember = validatorOf(member)

  function validate(event: unknown): Verdict {
    if (!isEvent(event)) return { issues: [{ message: 'Expected an event of a presence' }] }
    const members: PresenceEvent['members'] = []
    for (const { id, value } of event.members) {
      // A member whose schema has to wait cannot join.
      const verdict = validateMember(value) as Verdict
      if (verdict.issues) {
        const at = ['members', members.length, 'value']
        return { issues: verdict.issues.map(({ message, path = [] }) => ({ message, path: [...at, ...path] })) }
      }
      members.push({ id, value: verdict.value })
    }
    return { value: { reset: event.reset, members, left: event.left } }
  }

  return {
    '~standard': { vendor: 'edgemux', version: 1, validate, jsonSchema: undefined } as Schema['~standard'],
    '~shape'(side) {
      const value = shapeOf(member, side)
      if (!value) return undefined
      const members = listOf(objectOf({ id: { kind: 'string' }, value }))
      return objectOf({ reset: { kind: 'boolean' }, members, left: listOf({ kind: 'string' }) })
    },
  }
}
