import type { Router } from '../../router/router.ts'
import { compact } from '../../schema/documents/compact.ts'
import { createJsonSchemaWriter } from '../../schema/documents/json-schema.ts'
import type { Example } from './examples/format.ts'
import type { OpenApiOptions } from './openapi.ts'
import { failureIn } from './openapi-examples.ts'
import { statusOfCode } from './openapi-responses.ts'
import { createRequestWriter, JSON_HEADER, type Pair, type PostmanRequest } from './postman-request.ts'
import {
  type DocumentOptions,
  type ExampleOptions,
  examplesOf,
  overHttp,
  type Subject,
  subjectsOf,
  titleOf,
} from './subjects.ts'

/** The options of `toPostman`. */
export interface PostmanOptions extends DocumentOptions, ExampleOptions {
  /** The first is the origin in `baseUrl`. Default: the one that serves the collection, or `http://localhost:8787`. */
  servers?: OpenApiOptions['servers']
}

interface SavedResponse {
  name: string
  originalRequest: PostmanRequest
  code: number
  header: Pair[]
  body?: string
}

/** A folder, which has `item`, or a request. */
export interface PostmanItem {
  name: string
  item?: PostmanItem[]
  request?: PostmanRequest
  response?: SavedResponse[]
  event?: { listen: 'test'; script: { type: string; exec: string[] } }[]
}

/** A Postman collection, in version 2.1 of that format. */
export interface PostmanCollection {
  info: { name: string; description?: string; schema: string }
  auth: { type: 'bearer'; bearer: Pair[] }
  variable: Pair[]
  item: PostmanItem[]
}

/** The address names the format. Nothing fetches it. */
const FORMAT = 'https://schema.getpostman.com/json/collection/v2.1.0/collection.json'

function answerOf(example: Example, status: number): Pick<SavedResponse, 'code' | 'header' | 'body'> {
  const { result, events, error } = example
  if (events) {
    const body = events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join('')
    return { code: status, header: [{ key: 'content-type', value: 'text/event-stream' }], body }
  }
  const body = JSON.stringify(failureIn(example) ?? result, null, 2)
  return compact({ code: error ? statusOfCode(error.code) : status, header: body ? [JSON_HEADER] : [], body })
}

function descriptionOf({ procedure: { description, deprecated, stream } }: Subject): string | undefined {
  const notes = [
    description,
    deprecated && (deprecated === true ? 'Deprecated.' : `Deprecated: ${deprecated}`),
    stream && 'A stream of server-sent events. A run of the collection waits for its end.',
  ]
  return notes.filter(Boolean).join('\n\n') || undefined
}

function folderOf(items: PostmanItem[], name: string): PostmanItem[] {
  const folder = items.find((item) => item.item && item.name === name) ?? { name, item: [] }
  if (!items.includes(folder)) items.push(folder)
  return folder.item as PostmanItem[]
}

/**
 * The Postman collection of a router's HTTP procedures, with a folder for each group and the variables `baseUrl` and
 * `token`. Throws where two different types have one id.
 *
 * @example
 * await writeFile('postman.json', JSON.stringify(toPostman(router, { basePath: '/rpc' })))
 */
export function toPostman(router: Router, options: PostmanOptions = {}): PostmanCollection {
  const { subjects, names, basePath } = subjectsOf(router, options, 'Postman')
  const writer = createJsonSchemaWriter(names, 'openapi')
  const variables = new Set(['token'])

  function itemOf(subject: Subject, name: string): PostmanItem {
    const { status = 200, raw } = subject.procedure
    const requests = createRequestWriter(subject, writer)
    for (const variable of requests.variables) variables.add(variable)
    const examples = examplesOf(subject, options)
    const { params } = examples.find(({ error }) => !error) ?? { params: requests.sample }
    const check = raw
      ? `pm.test('the handler answers', () => pm.response.to.have.header('edgemux-raw'))`
      : `pm.test('the status is ${status}', () => pm.response.to.have.status(${status}))`
    // What a raw procedure answered with is not recorded.
    const response = examples.flatMap((example, at) =>
      raw && !example.error
        ? []
        : { name: titleOf(example, at), originalRequest: requests.write(example.params), ...answerOf(example, status) },
    )
    return {
      name,
      request: compact({ ...requests.write(params), description: descriptionOf(subject) }),
      response,
      event: [{ listen: 'test', script: { type: 'text/javascript', exec: [check] } }],
    }
  }

  const item: PostmanItem[] = []
  for (const subject of overHttp(subjects)) {
    const groups = subject.procedure.name.split('.')
    const name = groups.pop() as string
    groups.reduce(folderOf, item).push(itemOf(subject, name))
  }
  const origin = options.servers?.[0]?.url ?? 'http://localhost:8787'
  const collection: PostmanCollection = {
    info: compact({ name: router.info.title ?? 'API', description: router.info.description, schema: FORMAT }),
    auth: { type: 'bearer', bearer: [{ key: 'token', value: '{{token}}', type: 'string' }] },
    variable: [
      { key: 'baseUrl', value: origin.replace(/\/$/, '') + basePath },
      ...Array.from(variables, (key) => ({ key, value: '' })),
    ],
    item,
  }
  // The copy shares no part with another, so the caller may edit it.
  return JSON.parse(JSON.stringify(collection))
}
