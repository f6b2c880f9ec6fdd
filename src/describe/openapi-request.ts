import { writeJson } from '../messages/json.ts'
import { JSON_PARAMS } from '../messages/names.ts'
import type { Method } from '../router/procedure.ts'
import { compact, facetsOf } from '../schema/documents/facets.ts'
import type { JsonSchema, JsonSchemaWriter } from '../schema/documents/json-schema.ts'
import {
  hasDefault,
  isNothing,
  isNullable,
  isObjectShape,
  isOptional,
  isScalar,
  mayBeAbsent,
  objectOf,
  presentOf,
} from '../schema/documents/structure.ts'
import { pascalCase, type Use } from '../schema/documents/type-names.ts'
import {
  alternativesOf,
  childrenOf,
  type Field,
  type ObjectShape,
  objectsOf,
  type Shape,
} from '../schema/shapes/shape.ts'
import type { Subject } from './subjects.ts'

export type Content = Record<string, { schema: JsonSchema }>

export interface Parameter {
  name: string
  in: 'path' | 'query' | 'header'
  required?: boolean
  description?: string
  deprecated?: boolean
  schema?: JsonSchema
  content?: Content
}

export interface OperationRequest {
  parameters: Parameter[]
  requestBody?: { required: boolean; content: Content }
}

export const json = (schema: JsonSchema): Content => ({ 'application/json': { schema } })

const unionOf = (members: Shape[]): Shape => (members.length === 1 ? (members[0] as Shape) : { kind: 'union', members })

const takesQuery = (method: Method): boolean => method === 'get' || method === 'delete'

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

/** The fields of params that can each be a query parameter, if that is all there is to them. */
function queryFieldsOf(shape: Shape): Map<string, Field> | undefined {
  const object = objectOf(unionOf(presentOf(shape)))
  const hasOtherKeys = object?.rest && (object.rest.kind !== 'any' || !object.fields.size)
  return object && !hasOtherKeys && [...object.fields.values()].every(fitsQuery) ? object.fields : undefined
}

/** Generated clients write only flat values into a query string. Every procedure answers POST at its own path as well. */
export function methodOf({ procedure: { method }, params }: Subject): Method {
  if (!takesQuery(method) || !params) return method
  return params.shape && (isNothing(params.shape) || queryFieldsOf(params.shape)) ? method : 'post'
}

/** The params less the keys that the path gives, or `undefined` if that leaves none. */
function without(shape: Shape, keys: string[]): Shape | undefined {
  if (isNothing(shape)) return undefined
  const objects = presentOf(shape)
  if (!keys.length || !objects.every(isObjectShape)) return shape
  const others = objects.map(({ fields, rest, strict }): ObjectShape => {
    return { kind: 'object', fields: new Map([...fields].filter(([key]) => !keys.includes(key))), rest, strict }
  })
  return others.some(({ fields, rest }) => fields.size || rest) ? unionOf(others) : undefined
}

/** Where one operation takes its params. `pathKeys` has the name in the path's template for each key taken from there. */
export function requestOf(
  { params }: Subject,
  method: Method,
  pathKeys: Map<string, string>,
  writer: JsonSchemaWriter,
): OperationRequest {
  if (!params) return { parameters: [] }
  const shape = params.shape ?? { kind: 'any' }

  function parameterOf(key: string, type: Shape, place: Parameter): Parameter {
    const use: Use = { ...(params as Use), name: params?.name + pascalCase(key) }
    const schema = writer.write(use, type)
    const { description, deprecated } = schema as Pick<Parameter, 'description' | 'deprecated'>
    return compact({ ...place, description, deprecated, schema })
  }

  const parameters = [...pathKeys].map(([key, name]) => {
    const types = objectsOf(shape).flatMap(({ fields, rest }) => fields.get(key)?.shape ?? rest ?? [])
    return parameterOf(key, unionOf([...new Set(types)]), { name, in: 'path', required: true })
  })
  const rest = without(shape, [...pathKeys.keys()])
  if (!rest) return { parameters }
  const required = !!params.shape && !mayBeAbsent(rest)
  // Many proxies and clients drop the body of a DELETE.
  if (!takesQuery(method)) {
    return { parameters, requestBody: { required, content: json(writer.write(params, rest)) } }
  }

  const fields = queryFieldsOf(rest)
  if (!fields) {
    // A string, since generators do not write a parameter that has `content` as JSON.
    const schema = { type: 'string', contentMediaType: 'application/json', contentSchema: writer.write(params, rest) }
    parameters.push({ name: JSON_PARAMS, in: 'query', required, description: 'The params, as JSON text.', schema })
    return { parameters }
  }
  for (const [key, field] of fields) {
    // A list that the query lacks is read as an empty one.
    const mayBeEmpty = field.shape.kind === 'array' && !field.shape.leading.length
    const isNeeded = required && !isOptional(field) && !(mayBeEmpty && !facetsOf(field.shape).constraints.minItems)
    parameters.push(parameterOf(key, field.shape, { name: key, in: 'query', required: isNeeded }))
  }
  return { parameters }
}
