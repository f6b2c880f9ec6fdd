import { MULTIPART } from '../../features/files/form.ts'
import { JSON_PARAMS } from '../../messages/names.ts'
import type { BodyOptions, Method } from '../../router/procedure.ts'
import { sizeNoteOf } from '../../schema/documents/bytes.ts'
import { compact } from '../../schema/documents/compact.ts'
import { facetsOf } from '../../schema/documents/facets.ts'
import type { JsonSchema, JsonSchemaWriter } from '../../schema/documents/json-schema.ts'
import { isNothing, isOptional, keysOf, mayBeAbsent, presentOf, unionOf } from '../../schema/documents/structure.ts'
import { pascalCase, type Use } from '../../schema/documents/type-names.ts'
import { isObjectShape } from '../../schema/shapes/forms.ts'
import { type Field, type ObjectShape, objectsOf, type Shape } from '../../schema/shapes/shape.ts'
import { fileOf, formFieldsOf, queryFieldsOf } from './flat.ts'
import type { Subject } from './subjects.ts'

export type NamedExamples = Record<string, { summary?: string; value: unknown }>

export type Content = Record<
  string,
  { schema: JsonSchema; encoding?: Record<string, { contentType: string }>; examples?: NamedExamples }
>

export interface Parameter {
  name: string
  in: 'path' | 'query' | 'header'
  required?: boolean
  description?: string
  deprecated?: boolean
  schema?: JsonSchema
  content?: Content
  examples?: NamedExamples
}

export interface OperationRequest {
  parameters: Parameter[]
  requestBody?: { description?: string; required: boolean; content: Content }
}

export const json = (schema: JsonSchema): Content => ({ 'application/json': { schema } })

/** OpenAPI 3.1 needs no schema for bytes as they are, but generators look for this one. */
export const BINARY: JsonSchema = { type: 'string', format: 'binary' }

export const pathKeysOf = (path: string): string[] => path.match(/(?<=:)\w+/g) ?? []

const takesQuery = (method: Method): boolean => method === 'get' || method === 'delete'

/**
 * Generated clients write only flat values into a query string, and many drop the body of a DELETE. Every procedure
 * answers POST at its own path as well.
 */
export function methodOf({ procedure: { method, body }, params }: Subject): Method {
  if (body && takesQuery(method)) return 'post'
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

const writeField = (use: Use, key: string, shape: Shape, writer: JsonSchemaWriter): JsonSchema =>
  writer.write({ ...use, name: use.name + pascalCase(key) }, shape)

function parameterOf(place: Parameter, schema: JsonSchema): Parameter {
  const { description, deprecated } = schema as Pick<Parameter, 'description' | 'deprecated'>
  return compact({ ...place, description, deprecated, schema })
}

/** A list that a query or a form lacks is read as an empty one. */
function isNeeded(field: Field): boolean {
  const mayBeEmpty = field.shape.kind === 'array' && !field.shape.leading.length
  return !isOptional(field) && !(mayBeEmpty && !facetsOf(field.shape).constraints.minItems)
}

function queryOf(params: Use, shape: Shape, required: boolean, writer: JsonSchemaWriter): Parameter[] {
  const fields = queryFieldsOf(shape)
  if (!fields) {
    // A string, since generators do not write a parameter that has `content` as JSON.
    const schema = { type: 'string', contentMediaType: 'application/json', contentSchema: writer.write(params, shape) }
    return [{ name: JSON_PARAMS, in: 'query', required, description: 'The params, as JSON text.', schema }]
  }
  return Array.from(fields, ([name, field]) =>
    parameterOf(
      { name, in: 'query', required: required && isNeeded(field) },
      writeField(params, name, field.shape, writer),
    ),
  )
}

function formOf(params: Use, fields: Map<string, Field>, writer: JsonSchemaWriter): Content {
  function propertyOf(key: string, field: Field): JsonSchema {
    const file = fileOf(field)
    if (!file) return writeField(params, key, field.shape, writer)
    const about = [field.shape, file.list ?? file.bytes].map((shape) => facetsOf(shape).notes.description).find(Boolean)
    const description = [about, sizeNoteOf(file.bytes)].filter(Boolean).join('\n\n') || undefined
    const form = file.list ? { type: 'array', items: BINARY, ...facetsOf(file.list).constraints } : BINARY
    return compact({ ...form, description })
  }
  const encodings = [...fields].flatMap(([key, field]) => {
    const bytes = fileOf(field)?.bytes
    const types = bytes && facetsOf(bytes).constraints.mediaTypes
    return types ? [[key, { contentType: types.join(', ') }] as const] : []
  })
  const required = [...fields].filter(([, field]) => isNeeded(field)).map(([key]) => key)
  const schema = compact({
    type: 'object',
    properties: Object.fromEntries(Array.from(fields, ([key, field]) => [key, propertyOf(key, field)])),
    required: required.length ? required : undefined,
  })
  return { [MULTIPART]: compact({ schema, encoding: encodings.length ? Object.fromEntries(encodings) : undefined }) }
}

/** `pathKeys` has the name in the path's template for each key taken from there. */
function paramsOf(
  params: Use,
  inQuery: boolean,
  pathKeys: Map<string, string>,
  writer: JsonSchemaWriter,
): OperationRequest {
  const shape = params.shape ?? { kind: 'any' }
  const parameters = [...pathKeys].map(([key, name]) => {
    const types = objectsOf(shape).flatMap(({ fields, rest }) => fields.get(key)?.shape ?? rest ?? [])
    return parameterOf(
      { name, in: 'path', required: true },
      writeField(params, key, unionOf([...new Set(types)]), writer),
    )
  })
  const rest = without(shape, [...pathKeys.keys()])
  if (!rest) return { parameters }
  const required = !!params.shape && !mayBeAbsent(rest)
  if (inQuery) return { parameters: [...parameters, ...queryOf(params, rest, required, writer)] }
  const fields = formFieldsOf(rest)
  // Never both: orval would then take the form's files, and write them as JSON.
  const content = fields ? formOf(params, fields, writer) : json(writer.write(params, rest))
  return { parameters, requestBody: { required, content } }
}

function headersOf(headers: Use, writer: JsonSchemaWriter): Parameter[] {
  return Array.from(keysOf(headers.shape), ([name, { shape, optional }]) =>
    parameterOf({ name, in: 'header', required: !optional }, writeField(headers, name, shape, writer)),
  )
}

function streamedBodyOf({
  maxBytes,
  types = ['application/octet-stream'],
}: BodyOptions): OperationRequest['requestBody'] {
  const content = Object.fromEntries(types.map((type) => [type, { schema: BINARY }]))
  return { description: `The bytes as they are, at most ${maxBytes}.`, required: true, content }
}

/** Where one operation takes its params, its headers and its body. */
export function requestOf(
  { procedure: { body }, params, headers }: Subject,
  method: Method,
  pathKeys: Map<string, string>,
  writer: JsonSchemaWriter,
): OperationRequest {
  const request = params && paramsOf(params, !!body || takesQuery(method), pathKeys, writer)
  return {
    parameters: [...(request?.parameters ?? []), ...(headers ? headersOf(headers, writer) : [])],
    requestBody: body ? streamedBodyOf(body) : request?.requestBody,
  }
}
