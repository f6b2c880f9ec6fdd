import type { Method } from '../../router/procedure.ts'
import type { Router } from '../../router/router.ts'
import type { ProcedureInfo } from '../../router/table.ts'
import { holdsFile } from '../../schema/documents/bytes.ts'
import { compact } from '../../schema/documents/compact.ts'
import { createJsonSchemaWriter, type JsonSchema } from '../../schema/documents/json-schema.ts'
import { isListOfItself, isNullable, requiredKeysOf } from '../../schema/documents/structure.ts'
import { alternativesOf, contains, type Shape } from '../../schema/shapes/shape.ts'
import { addRequestExamples, addResponseExamples } from './openapi-examples.ts'
import { methodOf, type OperationRequest, type Parameter, pathKeysOf, requestOf } from './openapi-request.ts'
import { failureSchema, type OperationResponse, responsesOf } from './openapi-responses.ts'
import {
  type DocumentOptions,
  type ExampleOptions,
  examplesOf,
  mapByName,
  overHttp,
  type Subject,
  subjectsOf,
  usesOf,
} from './subjects.ts'

/** Alternatives, each naming the schemes that it needs and their scopes, such as `[{ bearer: [] }]`. */
export type Security = Record<string, string[]>[]

/** An OpenAPI object that is passed on as it is, of which `Known` is the part that must be there. */
type Open<Known> = Known & { [field: string]: unknown }

/** The options of `toOpenApi`. */
export interface OpenApiOptions extends DocumentOptions, ExampleOptions {
  /** Joins the router's `info`, for a licence or a contact. */
  info?: Record<string, unknown>
  /** Origins, since the paths start at the host. Default: the one that serves the document. */
  servers?: Open<{ url: string }>[]
  /** Descriptions of tags. */
  tags?: Open<{ name: string }>[]
  /** Such as `{ bearer: { type: 'http', scheme: 'bearer' } }`. They describe; middleware enforces. */
  securitySchemes?: Record<string, Open<{ type: string }>>
  /** What every procedure needs, or a function that says so for each. */
  security?: Security | ((procedure: ProcedureInfo) => Security | undefined)
}

export interface Operation extends Partial<OperationRequest> {
  operationId: string
  tags?: string[]
  description?: string
  deprecated?: boolean
  security?: Security
  responses: Record<string, OperationResponse>
}

/** An OpenAPI 3.1 document. */
export interface OpenApiDocument extends Pick<OpenApiOptions, 'servers' | 'tags'> {
  openapi: '3.1.0'
  info: Open<{ title: string; version: string }>
  security?: Security
  paths: Record<string, Partial<Record<Method, Operation>>>
  components: { schemas: Record<string, JsonSchema> } & Pick<OpenApiOptions, 'securitySchemes'>
}

const LAST_EVENT_ID: Parameter = {
  name: 'Last-Event-ID',
  in: 'header',
  description: 'The id of the event after which to go on.',
  schema: { type: 'string' },
}

/** Whether it is a list of every kind of JSON value, as the one in `z.json()` is. */
function holdsAnyJson(list: Shape): boolean {
  if (list.kind !== 'array' || !list.rest || !isNullable(list.rest)) return false
  const items = alternativesOf(list.rest)
  return ['string', 'number', 'boolean', 'array', 'object'].every((kind) => items.some((item) => item.kind === kind))
}

function warnOfLosses(subject: Subject, hasSchemes: boolean): void {
  const { response, headers, warn } = subject
  for (const use of usesOf(subject)) {
    if (use && !use.shape) warn(`the schema of ${use.where} offers no Standard JSON Schema, so any value is allowed`)
    if (use?.shape && contains(use.shape, ({ kind }) => kind === 'opaque')) {
      warn(`a part of ${use.where} is made by a transform or a custom check, so it is described as any value`)
    }
    if (use?.shape && contains(use.shape, (part) => isListOfItself(part) && !holdsAnyJson(part))) {
      warn(`a list in ${use.where} is recursive without an object, so its items are described as any value`)
    }
  }
  if (holdsFile(response?.shape)) warn('a file in its response comes as base64, without its name and type')
  if (!hasSchemes && requiredKeysOf(headers?.shape).some((name) => /^authorization$/i.test(name))) {
    warn('OpenAPI tools ignore a header parameter called authorization. Describe it with securitySchemes and security')
  }
}

function tagsOf({ name, tags }: ProcedureInfo): string[] {
  return tags ? [...tags] : name.includes('.') ? [name.slice(0, name.lastIndexOf('.'))] : []
}

/**
 * The OpenAPI 3.1 document of a router's HTTP procedures. Throws where two different types have one id.
 *
 * @example
 * const document = toOpenApi(router, { basePath: '/rpc', servers: [{ url: 'https://api.example.com' }] })
 */
export function toOpenApi(router: Router, options: OpenApiOptions = {}): OpenApiDocument {
  const { servers, securitySchemes, security } = options
  const { subjects, names, basePath, warnOfNoResponse } = subjectsOf(router, options, 'OpenAPI')
  // The types that openapi-typescript writes for a list of itself do not compile.
  const writer = createJsonSchemaWriter(names, 'openapi', { hidesItems: isListOfItself })
  const failure = names.claim('RpcError')
  /** OpenAPI takes `/books/{id}` and `/books/{bookId}` for one path, so the first spelling serves both. */
  const spellings = new Map<string, string>()

  function checked(needs: Security | undefined): Security | undefined {
    const unknown = needs?.flatMap(Object.keys).find((scheme) => !Object.hasOwn(securitySchemes ?? {}, scheme))
    if (unknown) throw new TypeError(`security names the scheme "${unknown}", which securitySchemes lacks`)
    return needs
  }

  function operationsOf(subject: Subject): [path: string, method: Method, operation: Operation][] {
    const { procedure } = subject
    const { name, path, restPath = path, description, deprecated } = procedure
    warnOfLosses(subject, !!securitySchemes)
    const tags = tagsOf(procedure)
    const note = typeof deprecated === 'string' && `Deprecated: ${deprecated}`
    const responses = responsesOf(subject, { $ref: `#/components/schemas/${failure}` }, writer)
    const examples = examplesOf(subject, options)
    addResponseExamples(subject, responses, examples)
    return [...new Set([path, restPath])].map((route) => {
      const pattern = route.replace(/:\w+/g, ':')
      const spelling = spellings.get(pattern) ?? route
      spellings.set(pattern, spelling)
      const pathKeys = new Map(pathKeysOf(route).map((key, at) => [key, pathKeysOf(spelling)[at] as string]))
      const method = route === path ? methodOf(subject) : procedure.method
      const { parameters, requestBody } = requestOf(subject, method, pathKeys, writer)
      addRequestExamples(subject, { parameters, requestBody }, pathKeys, examples)
      const namesCursor = parameters.some((one) => one.in === 'header' && /^last-event-id$/i.test(one.name))
      if (procedure.stream && !namesCursor) parameters.push(LAST_EVENT_ID)
      const operation = compact({
        operationId: route === path ? name : `${name}.rest`,
        tags: tags.length ? tags : undefined,
        description: [description, note].filter(Boolean).join('\n\n') || undefined,
        deprecated: deprecated ? true : undefined,
        security: typeof security === 'function' ? checked(security(procedure)) : undefined,
        parameters: parameters.length ? parameters : undefined,
        requestBody,
        responses,
      })
      return [basePath + spelling.replace(/:(\w+)/g, '{$1}'), method, operation]
    })
  }

  const served = overHttp(subjects)
  warnOfNoResponse(served)

  const paths: OpenApiDocument['paths'] = {}
  const tags = new Map(options.tags?.map((tag) => [tag.name, tag]))
  for (const [path, method, operation] of mapByName(served, operationsOf).flat()) {
    paths[path] = { ...paths[path], [method]: operation }
    for (const name of operation.tags ?? []) if (!tags.has(name)) tags.set(name, { name })
  }
  const schemas = Object.fromEntries([...writer.definitions, [failure, failureSchema()]])
  const document: OpenApiDocument = compact({
    openapi: '3.1.0',
    info: { title: 'API', version: '0', ...compact(router.info), ...options.info },
    servers,
    tags: tags.size ? [...tags.values()] : undefined,
    security: typeof security === 'function' ? undefined : checked(security),
    paths,
    components: compact({ schemas, securitySchemes }),
  })
  // The copy shares no part with another, so the caller may edit it.
  return JSON.parse(JSON.stringify(document))
}
