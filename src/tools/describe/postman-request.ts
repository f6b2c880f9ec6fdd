import { MULTIPART } from '../../features/files/form.ts'
import { compact } from '../../schema/documents/compact.ts'
import { exampleOf } from '../../schema/documents/example.ts'
import type { JsonSchemaWriter } from '../../schema/documents/json-schema.ts'
import type { SchemaNode, TypeSchema } from '../../schema/documents/schema-node.ts'
import { isCredentialName } from './examples/credentials.ts'
import { spread } from './openapi-examples.ts'
import { BINARY, methodOf, type Parameter, pathKeysOf, requestOf } from './openapi-request.ts'
import type { Subject } from './subjects.ts'

/** A header, a variable, or a field of a query or a form. */
export interface Pair {
  key: string
  value?: string
  type?: string
  /** The file of a form's field, which its user has yet to choose. */
  src?: string[]
  description?: string
  disabled?: boolean
}

export interface PostmanRequest {
  method: string
  description?: string
  header: Pair[]
  url: { raw: string; host: string[]; path: string[]; query: Pair[]; variable: Pair[] }
  body?:
    | { mode: 'raw'; raw: string; options: { raw: { language: 'json' } } }
    | { mode: 'formdata'; formdata: Pair[] }
    | { mode: 'file'; file: { src: null } }
}

export const JSON_HEADER: Pair = { key: 'content-type', value: 'application/json' }

const textsOf = (value: unknown): string[] =>
  [value].flat().map((item) => (typeof item === 'string' ? item : JSON.stringify(item)))

/** Postman would take `{{` in a string for the start of a variable. */
const rawOf = (json: unknown): string => JSON.stringify(json, null, 2).replace(/(?<=\{)\{/g, '\\u007b')

export interface RequestWriter {
  /** Params that are made from the schema. */
  sample: unknown
  /** The headers whose values are variables of the collection. */
  variables: string[]
  write(params: unknown): PostmanRequest
}

/** Writes a procedure's requests as OpenAPI describes them, at its REST path if it has one. */
export function createRequestWriter(subject: Subject, writer: JsonSchemaWriter): RequestWriter {
  const { path: ownPath, restPath, body: streamed } = subject.procedure
  const path = restPath ?? ownPath
  const method = path === ownPath ? methodOf(subject) : subject.procedure.method
  const pathKeys = new Map(pathKeysOf(path).map((key) => [key, key]))
  const { parameters, requestBody } = requestOf(subject, method, pathKeys, writer)
  const sampleOf = (schema: TypeSchema = true): unknown => exampleOf(schema, Object.fromEntries(writer.definitions))
  const placed = (place: Parameter['in']): Parameter[] => parameters.filter((parameter) => parameter.in === place)
  // The collection's own `auth` sends that one.
  const headers = placed('header').filter(({ name }) => !/^authorization$/i.test(name))
  const variables = headers.map(({ name }) => name).filter(isCredentialName)

  /** What a call lacks is listed with a made-up value, and switched off unless it is required. */
  function pairsOf({ name: key, required, description, schema }: Omit<Parameter, 'in'>, given: unknown): Pair[] {
    const disabled = (given === undefined && !required) || undefined
    return textsOf(given ?? sampleOf(schema) ?? []).map((value) => compact({ key, value, description, disabled }))
  }

  function headerOf(parameter: Parameter): Pair[] {
    const pairs = pairsOf(parameter, undefined)
    const value = variables.includes(parameter.name) ? `{{${parameter.name}}}` : pairs.map((pair) => pair.value).join()
    return pairs.slice(0, 1).map((pair) => ({ ...pair, value }))
  }

  function formOf({ properties = {}, required = [] }: SchemaNode, params: unknown): Pair[] {
    const given = new Map(Object.entries(params ?? {}))
    return Object.entries(properties).flatMap(([key, schema]): Pair[] => {
      const { format, items, description } = schema as SchemaNode
      const field = { name: key, required: required.includes(key), description, schema: schema as SchemaNode }
      if (format !== BINARY.format && items !== BINARY) {
        return pairsOf(field, given.get(key)).map((pair) => ({ ...pair, type: 'text' }))
      }
      return [compact({ key, type: 'file', src: [], description, disabled: !field.required || undefined })]
    })
  }

  function contentOf(params: unknown): [PostmanRequest['body'], Pair[]] {
    const form = requestBody?.content[MULTIPART]
    if (streamed) {
      const value = streamed.types?.[0]?.replace('*/*', 'application/octet-stream') ?? 'application/octet-stream'
      return [{ mode: 'file', file: { src: null } }, [{ key: 'content-type', value }]]
    }
    if (form) return [{ mode: 'formdata', formdata: formOf(form.schema, params) }, []]
    if (!requestBody || params === undefined) return [undefined, []]
    return [{ mode: 'raw', raw: rawOf(params), options: { raw: { language: 'json' } } }, [JSON_HEADER]]
  }

  function write(params: unknown): PostmanRequest {
    const parts = spread(params, pathKeys)
    const inUrl = (place: Parameter['in']): Pair[] =>
      placed(place)
        .flatMap((parameter) => pairsOf(parameter, parts.at(parameter)))
        .map((pair) => ({ ...pair, value: encodeURIComponent(pair.value as string) }))
    const query = inUrl('query').map((pair) => ({ ...pair, key: encodeURIComponent(pair.key) }))
    const search = query.flatMap(({ key, value, disabled }) => (disabled ? [] : `${key}=${value}`)).join('&')
    const raw = `{{baseUrl}}${path}${search && `?${search}`}`
    const [body, types] = contentOf(parts.rest)
    const header = [
      ...types,
      ...headers.flatMap(headerOf).filter(({ key }) => !body || !/^content-(type|length)$/i.test(key)),
    ]
    const url = { raw, host: ['{{baseUrl}}'], path: path.slice(1).split('/'), query, variable: inUrl('path') }
    return compact({ method: method.toUpperCase(), header, url, body })
  }

  return { sample: subject.params && sampleOf(writer.write(subject.params)), variables, write }
}
