// Which params can be spelled key by key, in a query string or a form, by a caller that knows nothing of edgemux.
import { writeJson } from '../../messages/json.ts'
import { facetsOf } from '../../schema/documents/facets.ts'
import { hasDefault, isNullable, isScalar, objectOf, presentOf, unionOf } from '../../schema/documents/structure.ts'
import { isObjectShape } from '../../schema/shapes/forms.ts'
import { alternativesOf, childrenOf, type Field, type Shape } from '../../schema/shapes/shape.ts'
import { holdsBytes } from '../../schema/values/bytes.ts'

/** Whether its text says what a value is. Clients leave `null` out or write it as a word, and write 1 as they do "1". */
function isPlainScalar(shape: Shape): boolean {
  const typesOf = (part: Shape): string[] =>
    part.kind === 'literal' ? part.values.map((value) => typeof value) : [part.kind]
  const types = new Set(alternativesOf(shape).flatMap(typesOf))
  types.delete('undefined')
  return isScalar(shape) && !isNullable(shape) && types.size <= 1
}

/** Whether a query string can spell it: a scalar, or a repeated key for a list of scalars. */
function fitsQuery({ shape }: Field): boolean {
  const [list, other] = presentOf(shape)
  if (list?.kind !== 'array' || other) return isPlainScalar(shape)
  // An empty list is sent as no key at all, which a default would fill.
  const losesEmpty = hasDefault(shape) && writeJson(facetsOf(shape).notes.default) !== '[]'
  return !isNullable(shape) && !losesEmpty && !list.leading.length && childrenOf(list).every(isPlainScalar)
}

/** A form has an object as JSON text. Clients disagree on how to write a list of them. */
const isJsonField = ({ shape }: Field): boolean =>
  presentOf(shape).every(isObjectShape) && !isNullable(shape) && !holdsBytes(shape)

/** The bytes that a field is, or is a list of. */
export function fileOf({ shape }: Field): { bytes: Shape; list: Shape | undefined } | undefined {
  const [only, other] = presentOf(shape)
  if (other || isNullable(shape)) return undefined
  const list = only?.kind === 'array' && !only.leading.length ? only : undefined
  const [bytes, otherItem] = list?.rest ? alternativesOf(list.rest) : [only]
  return bytes?.kind === 'bytes' && !otherItem ? { bytes, list } : undefined
}

/** The fields of params that are one object, if they are all that it has and each `fits`. */
function fieldsOf(shape: Shape, fits: (field: Field) => boolean): Map<string, Field> | undefined {
  const object = objectOf(unionOf(presentOf(shape)))
  const hasOtherKeys = object?.rest && (object.rest.kind !== 'any' || !object.fields.size)
  return object && !hasOtherKeys && [...object.fields.values()].every(fits) ? object.fields : undefined
}

export const queryFieldsOf = (shape: Shape): Map<string, Field> | undefined => fieldsOf(shape, fitsQuery)

/** Only params that hold bytes are worth a form. */
export function formFieldsOf(shape: Shape): Map<string, Field> | undefined {
  if (!holdsBytes(shape)) return undefined
  return fieldsOf(shape, (field) => !!fileOf(field) || fitsQuery(field) || isJsonField(field))
}
