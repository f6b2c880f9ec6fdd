import { createRouter, RpcError, withId } from 'edgemux'
import { toOpenApi } from 'edgemux/describe'
import * as v from 'valibot'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import * as z from 'zod'
import { startNode } from '../../support/node.ts'
import { expectValidOpenApi, faultsOf, openApiOf, procedure, rpc } from './documents.ts'

const Book = z.object({ id: z.string(), at: z.date(), copies: z.uint64() }).meta({ id: 'Book' })
const book = (id) => ({ id, at: new Date(0), copies: 2n ** 63n })
const Filter = z.object({ filter: z.object({ before: z.date() }) })
const Search = z.object({
  text: z.string().describe('Words to find'),
  tags: z.array(z.string()),
  limit: z.int32().default(10),
  since: z.date().optional(),
})

const table = {
  books: {
    getBook: procedure({
      method: 'get',
      path: '/books/:bookId',
      description: 'Gets a book',
      params: z.object({ bookId: z.string() }),
      response: Book,
      errors: { 404: z.object({ since: z.date() }), 1001: z.void(), 1002: z.string() },
      handler({ params: { bookId }, fail }) {
        if (bookId === 'gone') throw fail(404, 'Gone', { since: new Date(0) })
        if (bookId === 'plain') throw new RpcError(404, 'Never had it')
        if (bookId === 'odd') throw fail(1001, 'Odd')
        if (bookId === 'broken') throw new Error('broken')
        return book(bookId)
      },
    }),
    update: procedure({ method: 'put', path: '/books/:id', params: Book, response: Book, meta: { auth: true } }),
    remove: procedure({
      method: 'delete',
      path: '/books/:id',
      deprecated: 'Archive it',
      tags: ['admin'],
      params: z.object({ id: z.int(), force: z.boolean().optional() }),
      response: z.void(),
      handler() {},
    }),
  },
  search: procedure({ method: 'get', params: Search, response: Search }),
  filter: procedure({ method: 'get', params: Filter, response: Filter }),
  watch: rpc.stream({
    method: 'get',
    response: Book,
    errors: { 410: z.object({ oldest: z.string() }) },
    async *handler({ fail }) {
      yield withId(book('1'), '1')
      throw fail(410, 'Too old', { oldest: '5' })
    },
  }),
}
const router = createRouter(table, { info: { title: 'Library', version: '2' }, debug: true, onError() {} })
const securitySchemes = { bearer: { type: 'http', scheme: 'bearer' } }
const document = toOpenApi(router, {
  basePath: '/rpc',
  info: { license: { name: 'MIT', identifier: 'MIT' } },
  servers: [{ url: 'https://api.example.com' }],
  tags: [{ name: 'books', description: 'The shelf' }],
  securitySchemes,
  security: ({ meta }) => (meta.auth ? [{ bearer: [] }] : undefined),
})
const { paths } = document
const parametersOf = (operation) => operation.parameters.map((one) => `${one.in} ${one.name}${one.required ? '' : '?'}`)

test('an independent validator accepts the document', () => expectValidOpenApi(document))

test('operations carry their notes, tags and security', () => {
  expect(document).toMatchObject({
    info: { title: 'Library', version: '2', license: { name: 'MIT' } },
    servers: [{ url: 'https://api.example.com' }],
    tags: [{ name: 'books', description: 'The shelf' }, { name: 'admin' }],
    components: { securitySchemes },
  })
  const { get, put, delete: remove } = paths['/rpc/books/{bookId}']
  expect(get).toMatchObject({ operationId: 'books.getBook.rest', description: 'Gets a book', tags: ['books'] })
  expect(remove).toMatchObject({ deprecated: true, description: 'Deprecated: Archive it', tags: ['admin'] })
  expect([get.security, put.security]).toEqual([undefined, [{ bearer: [] }]])
  expect(paths['/rpc/books/get-book'].get.operationId).toBe('books.getBook')
})

test('security for the whole API must name a scheme', () => {
  expect(toOpenApi(router, { securitySchemes, security: [{ bearer: [] }] }).security).toEqual([{ bearer: [] }])
  expect(() => toOpenApi(router, { security: [{ key: [] }] })).toThrow('security names the scheme "key"')
})

test('params are split among the path, the query and the body', () => {
  const { get, put, delete: remove } = paths['/rpc/books/{bookId}']
  expect(paths).not.toHaveProperty(['/rpc/books/{id}'])
  expect(parametersOf(get)).toEqual(['path bookId'])
  expect(parametersOf(paths['/rpc/books/get-book'].get)).toEqual(['query bookId'])
  expect(parametersOf(remove)).toEqual(['path bookId', 'query force?'])
  expect(remove.parameters[0].schema).toEqual({ type: 'integer' })
  expect(put.requestBody.content['application/json'].schema.required).toEqual(['at', 'copies'])
  expect(parametersOf(paths['/rpc/search'].get)).toEqual(['query text', 'query tags?', 'query limit?', 'query since?'])
  expect(paths['/rpc/search'].get.parameters[0].description).toBe('Words to find')
  expect(Object.keys(paths['/rpc/filter'])).toEqual(['post'])
  expect(parametersOf(paths['/rpc/watch'].get)).toEqual(['header Last-Event-ID?'])
})

test.each([
  [z.object({ a: z.int() }), true],
  [z.object({ a: z.int().optional() }), false],
  [z.object({ a: z.int() }).optional(), false],
  [z.object({ at: z.date() }).default({ at: new Date(0) }), false],
  [z.string(), true],
])('a body is required only where the server needs one (%#)', (params, required) => {
  expect(openApiOf({ a: procedure({ params }) }).paths['/a'].post.requestBody.required).toBe(required)
})

test('what cannot be described gets a warning', async () => {
  const { document, warnings } = openApiOf({
    live: procedure({ transport: 'ws' }),
    untold: procedure({ params: v.object({}), errors: { 409: z.string().transform(Number) } }),
  })
  await expectValidOpenApi(document)
  expect(Object.keys(document.paths)).toEqual(['/untold'])
  expect(warnings).toEqual([
    'OpenAPI, procedure "live": it is offered only over ws, so it is left out',
    expect.stringContaining('procedure "untold": it has no response schema'),
    expect.stringContaining('the params of untold offers no Standard JSON Schema'),
    expect.stringContaining('a part of the error 409 of untold is made by a transform'),
  ])
})

test('a list of itself holds any values, with a warning unless it did already', () => {
  const Nest = z.array(z.lazy(() => Nest))
  const { paths, warnings } = openApiOf({
    nest: procedure({ response: Nest }),
    json: procedure({ response: z.json() }),
  })
  expect(paths['/nest'].post.responses[200].content['application/json'].schema).toEqual({ type: 'array', items: {} })
  expect(warnings).toEqual([expect.stringContaining('a list in the response of nest is recursive without an object')])
})

describe('real responses', () => {
  let server
  beforeAll(async () => {
    server = await startNode(router)
  })
  afterAll(() => server.stop())

  const at = '2030-01-31T12:00:00Z'
  test.each([
    [200, 'get', '/books/{bookId}', '/books/a%2Fb'],
    [200, 'get', '/books/get-book', '/books/get-book?bookId=7'],
    [200, 'put', '/books/{bookId}', '/books/7', { at, copies: '1' }],
    [200, 'get', '/search', '/search?text=a'],
    [200, 'get', '/search', `/search?text=a&tags=b&tags=c&since=${at}`],
    [200, 'post', '/filter', '/filter', { filter: { before: at } }],
    [400, 'put', '/books/{bookId}', '/books/7', {}],
    [404, 'get', '/books/{bookId}', '/books/gone'],
    [404, 'get', '/books/{bookId}', '/books/plain'],
    [500, 'get', '/books/{bookId}', '/books/odd'],
    [500, 'get', '/books/{bookId}', '/books/broken'],
  ])('fit: %d from %s %s at %s', async (status, method, template, url, body = undefined) => {
    const response = await fetch(`${server.origin}/rpc${url}`, { method, body: JSON.stringify(body) })
    expect(response.status).toBe(status)
    const { schema } = paths[`/rpc${template}`][method].responses[status].content[response.headers.get('content-type')]
    // A declared error must fit its own schema, and not just the failure object that follows it.
    const own = response.headers.has('edgemux-declared') ? { anyOf: schema.anyOf.slice(0, -1) } : schema
    expect(faultsOf(document, own, await response.json())).toEqual([])
    expect(faultsOf(document, own, {})).not.toEqual([])
  })

  test('have no body where the document has no content', async () => {
    const response = await fetch(`${server.origin}/rpc/books/7?force=true`, { method: 'DELETE' })
    expect([response.status, await response.text()]).toEqual([200, ''])
    expect(paths['/rpc/books/{bookId}'].delete.responses[200]).not.toHaveProperty('content')
  })

  test('of a stream fit event by event', async () => {
    const response = await fetch(`${server.origin}/rpc/watch`)
    const { schema } = paths['/rpc/watch'].get.responses[200].content[response.headers.get('content-type')]
    const events = (await response.text())
      .trim()
      .split('\n\n')
      .map((block) => {
        const fields = Object.fromEntries(block.split('\n').map((line) => line.split(/: (.*)/)))
        return { ...fields, data: JSON.parse(fields.data) }
      })
    expect(events.map(({ event }) => event)).toEqual(['start', 'message', 'error', 'done'])
    expect(events.flatMap((event) => faultsOf(document, schema, event))).toEqual([])
    expect(faultsOf(document, schema, { event: 'message', data: {} })).not.toEqual([])
  })
})
