import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createRouter } from 'edgemux'
import { createClient } from 'edgemux/client'
import { toAppDefinition } from 'edgemux/describe'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { writeJson } from '../../../src/messages/json.ts'
import { connectMcp } from '../../support/mcp.ts'
import { ROOT, startWorker } from '../../support/workerd.ts'
import { expectValidOpenApi, faultsOf, procedure, rpc } from './documents.ts'
import { types } from './vector-types.ts'

const VECTORS = join(ROOT, '../shared/arri-vectors')
const hasVectors = existsSync(VECTORS)
const read = (path) => readFileSync(join(VECTORS, path), 'utf8')

let worker
beforeAll(async () => {
  worker = await startWorker('test/tools/describe/vector-worker.ts', { objects: { SOCKETS: 'Sockets' } })
})
afterAll(() => worker.stop())
const fetchJson = async (path) => (await fetch(`${worker.origin}/rpc/${path}`)).json()

/** Arri writes `metadata` also where it is empty. */
const withoutEmptyMetadata = (key, value) => (key === 'metadata' && !Object.keys(value).length ? undefined : value)

describe.skipIf(!hasVectors)("Arri's app definition (skipped where ../shared/arri-vectors is absent)", () => {
  const expected = () => JSON.parse(read('AppDefinition.json'), withoutEmptyMetadata)

  test('has the types that their Zod versions give', async () => {
    const { definitions } = expected()
    definitions.EmptyObject.metadata = { id: 'EmptyObject' }
    expect((await fetchJson('__definition')).definitions).toEqual(definitions)
  })

  test('has the procedures that the same table gives', () => {
    const { Book, BookParams, NestedObject } = types
    const books = {
      getBook: procedure({ method: 'get', description: 'Get a book', params: BookParams, response: Book }),
      createBook: procedure({ description: 'Create a book', deprecated: true, params: Book, response: Book }),
      watchBook: rpc.stream({
        method: 'get',
        deprecated: true,
        params: BookParams,
        response: Book,
        async *handler() {},
      }),
      createConnection: procedure({ transport: 'ws', params: BookParams, response: Book }),
    }
    const table = { sendObject: procedure({ params: NestedObject, response: NestedObject }), books }
    const actual = toAppDefinition(createRouter(table, { defaultTransport: 'http', info: { version: '20' } }))

    const { schemaVersion, info, procedures } = expected()
    for (const entry of Object.values(procedures)) entry.transports = [entry.transport]
    expect({ ...actual, definitions: undefined }).toEqual({
      schemaVersion,
      info,
      transports: ['http', 'ws'],
      procedures,
    })
  })
})

const OWN_VALUES = [
  ['ObjectWithOptionalFields', '{"timestamp":"1969-07-20T20:17:40.000Z","int8":-128,"uint64":"18446744073709551615"}'],
  ['NestedObject', '{"id":"2001-01-01T00:00:00.000Z","content":"\\u001e\\n\\n🙂"}'],
].map(([type, json]) => ({ title: `a case of our own for ${type}`, type, json }))

const ARRI_VALUES = (hasVectors ? readdirSync(join(VECTORS, 'values')) : []).map((file) => ({
  title: file,
  type: file.split(/[_.]/)[0],
  json: read(`values/${file}`),
}))

test.skipIf(!hasVectors)("Arri's values are found (skipped where ../shared/arri-vectors is absent)", () => {
  expect(ARRI_VALUES.length).toBeGreaterThanOrEqual(6)
})

describe.each([...OWN_VALUES, ...ARRI_VALUES])('$title', ({ type, json }) => {
  test.each([
    ['HTTP', 'http', 'ws'],
    ['a Worker socket', 'ws', 'ws'],
    ['a durable socket', 'ws', 'durable'],
  ])('round-trips over %s', async (_, transport, path) => {
    const client = createClient({ baseUrl: `${worker.origin}/rpc`, wsConnectionUrl: `${worker.origin}/rpc/${path}` })
    onTestFinished(() => client.$close())
    const result = await client[type](JSON.parse(json), { transport })
    expect(types[type].safeParse(result).error, 'dates and bigints arrive as such').toBeUndefined()
    expect(writeJson(result)).toBe(json)
    expect(await client[type](result, { transport })).toEqual(result)
  })

  test('round-trips over MCP', async () => {
    const result = await (await connectMcp(`${worker.origin}/rpc/mcp`)).call(type, JSON.parse(json))
    expect(result.structuredContent).toEqual(JSON.parse(json))
    expect(result.content[0].text).toBe(json)
  })

  test('comes back byte for byte from the path in the app definition, and fits the OpenAPI document', async () => {
    const [{ procedures }, openApi] = await Promise.all([fetchJson('__definition'), fetchJson('openapi.json')])
    const { path, method } = procedures[type]
    expect(await (await fetch(worker.origin + path, { method, body: json })).text()).toBe(json)
    const { requestBody, responses } = openApi.paths[path][method]
    for (const { content } of [requestBody, responses[200]]) {
      expect(faultsOf(openApi, content['application/json'].schema, JSON.parse(json))).toEqual([])
    }
  })
})

test('the OpenAPI document of every type form is valid', async () => {
  await expectValidOpenApi(await fetchJson('openapi.json'))
})
