// A schema cannot judge an example itself: a result is what it gave, not what it takes, and its refinements may wait or
// reach a database. So JSON is held against the schema's shape, and against Zod's own checks of strings and numbers.
import type { $ZodCheck } from 'zod/v4/core'
import type { ProcedureInfo } from '../../../router/table.ts'
import { facetsOf } from '../../../schema/documents/facets.ts'
import { admitsUndefined, mayBeAbsent } from '../../../schema/documents/structure.ts'
import { formsOf } from '../../../schema/shapes/forms.ts'
import { isZod } from '../../../schema/shapes/from-zod.ts'
import type { ObjectShape, Shape, Side } from '../../../schema/shapes/shape.ts'
import { shapeOf } from '../../../schema/shapes/shape-of.ts'
import type { Schema } from '../../../schema/standard.ts'
import type { Example } from './format.ts'

function passesChecks({ source = {} }: Shape, value: unknown): boolean {
  if (!isZod(source)) return true
  const { traits, def } = source._zod
  const checks = [...(traits.has('$ZodCheck') ? [source] : []), ...(def.checks ?? [])] as $ZodCheck<unknown>[]
  const payload = { value, issues: [] }
  for (const check of checks) if (check._zod.def.check !== 'custom') void check._zod.check(payload)
  return !payload.issues.length
}

function fitsObject({ fields, rest, strict }: ObjectShape, value: object, side: Side): boolean {
  const given = new Map(Object.entries(value))
  const hasFields = [...fields].every(
    ([key, { shape, optional }]) => (optional && !given.has(key)) || fits(shape, given.get(key), side),
  )
  // A server drops the keys that it does not know from params, and never sends any.
  const fitsRest = (item: unknown): boolean => (rest ? fits(rest, item, side) : !strict && side === 'input')
  return hasFields && [...given].every(([key, item]) => fields.has(key) || fitsRest(item))
}

function fitsForm(shape: Shape, value: unknown, side: Side): boolean {
  switch (shape.kind) {
    case 'string':
    case 'number':
    case 'boolean':
      return typeof value === shape.kind && passesChecks(shape, value)
    case 'date':
      return typeof value === 'string' && /^[-+]?\d+-\d\d-\d\d/.test(value)
    case 'bigint':
      return typeof value !== 'object' && /^-?\d+$/.test(`${value}`)
    case 'bytes':
      return typeof value === 'string'
    case 'literal':
      return shape.values.some((literal) => (typeof literal === 'bigint' ? `${literal}` : literal) === value)
    case 'array': {
      const { leading, rest } = shape
      const { minItems = 0, maxItems = rest ? Infinity : leading.length } = facetsOf(shape).constraints
      if (!Array.isArray(value) || value.length < minItems || value.length > maxItems) return false
      const shapes = [...leading, ...value.slice(leading.length).map(() => rest as Shape)]
      return shapes.every((item, at) => fits(item, value[at], side))
    }
    case 'object':
      return typeof value === 'object' && !!value && !Array.isArray(value) && fitsObject(shape, value, side)
    case 'all':
      return shape.members.every((member) => fits(member, value, side))
    default:
      return shape.kind !== 'never'
  }
}

const fits = (shape: Shape, value: unknown, side: Side): boolean =>
  (value === undefined && admitsUndefined(shape)) || formsOf(shape).some((form) => fitsForm(form, value, side))

function fitsSchema(schema: Schema | undefined, value: unknown, side: Side): boolean {
  const shape = schema && shapeOf(schema, side)
  return !shape || (value === undefined && side === 'input' && mayBeAbsent(shape)) || fits(shape, value, side)
}

/** The part of an example that does not fit a procedure's schemas, if any. */
export function misfitOf(procedure: ProcedureInfo, { params, result, events, error }: Example): string | undefined {
  const { response, errors, stream, inbound } = procedure
  if (procedure.params ? !fitsSchema(procedure.params, params, 'input') : params !== undefined) return 'params'
  const data = error && errors[error.code]
  if (error?.declared && !(data && fitsSchema(data, error.data, 'output'))) return 'error'
  if (stream) {
    const areFit = result === undefined && (events ?? []).every((event) => fitsSchema(response, event, 'output'))
    return areFit ? undefined : 'events'
  }
  return !events && (error || inbound || fitsSchema(response, result, 'output')) ? undefined : 'result'
}
