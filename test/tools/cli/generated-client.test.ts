import { createQueries } from 'edgemux/query'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startBaseServer } from './base-server.ts'
import { definitionOf, generate } from './command.ts'

const of = (type, more?) => ({ type, ...more })
const nullable = { isNullable: true }
const both = ['http', 'ws']

const Tree = {
  discriminator: 'kind',
  mapping: {
    branch: { properties: { children: { elements: { ref: 'Tree' } } } },
    leaf: { properties: { weight: of('int64') } },
  },
  metadata: { id: 'Tree' },
}
const Everything = {
  properties: {
    text: of('string'),
    flag: of('boolean'),
    at: of('timestamp'),
    byte: of('uint8'),
    real: of('float64'),
    big: of('uint64'),
    color: { enum: ['red', 'green'] },
    times: { elements: of('timestamp', nullable) },
    counts: { values: of('int64') },
    inner: { properties: { text: of('string') } },
    maybe: of('string', nullable),
    tree: Tree,
    any: {},
  },
  optionalProperties: { extra: of('int32'), either: of('int32', nullable) },
}
const Search = {
  properties: {},
  optionalProperties: {
    text: of('string'),
    after: of('timestamp', nullable),
    ids: { elements: of('int64') },
    inner: Everything.properties.inner,
  },
}

const definition = {
  ...definitionOf(
    {
      'things.get': { path: '/v2/things/get', method: 'get', transports: both, params: 'Search', response: 'All' },
      'things.put': { path: '/elsewhere/Put_It', method: 'put', transport: 'http', params: 'Search' },
      'things.watch': { path: '/v2/w', method: 'get', transports: both, isEventStream: true, response: 'Tree' },
      socketOnly: { transports: ['ws'], response: 'Tree' },
    },
    { All: Everything, Search, Tree },
  ),
  info: { version: '20' },
}

const USAGE = `
import { createQueries } from 'edgemux/query'
import { createClient } from './client.ts'
const client = createClient({ baseUrl: '' })
const { at, big, color, maybe, tree } = await client.things.get({ after: null, ids: [1n] }, { transport: 'ws' })
export const values: [Date, bigint, 'red' | 'green', string | null] = [at, big, color, maybe]
export const weight: bigint | undefined = tree.kind === 'leaf' ? tree.weight : undefined
export const url: URL = client.things.get.$url()
for await (const event of client.things.watch.$stream()) event.kind satisfies 'leaf' | 'branch'
createQueries(client).things.get.$queryOptions({ text: '' })
// @ts-expect-error
client.things.get({ ids: [1] })
// @ts-expect-error
client.things.put({}, { transport: 'ws' })
// @ts-expect-error
client.things.put.$get()
// @ts-expect-error
client.things.watch()
`

let createClient
beforeAll(async () => {
  ;({ createClient } = await generate(definition, USAGE))
})

async function connect(reply, { path = '', ...options } = {}) {
  const server = await startBaseServer(reply)
  const client = createClient({ baseUrl: server.origin + path, ...options })
  onTestFinished(() => client.$close())
  return { client, server, seen: server.seen }
}

describe.for(both)('against a base-protocol server, over %s', (transport) => {
  test('dates and bigints are read by the definition, and lookalikes stay text', async () => {
    const time = '2001-01-01T16:00:00.000Z'
    const same = { text: time, flag: true, byte: 255, real: 0.5, color: 'green', inner: { text: '1' }, any: [time] }
    const tree = (weight) => ({ kind: 'branch', children: [{ kind: 'leaf', weight }] })
    const sent = { at: time, big: '18446744073709551615', times: [time, null], counts: { a: '-1' }, tree: tree('2') }
    const rest = { maybe: null, extra: 0, either: null }
    const { client, seen } = await connect({ body: JSON.stringify({ ...same, ...sent, ...rest }) }, { transport })
    const at = new Date(time)
    const revived = { at, big: 2n ** 64n - 1n, times: [at, null], counts: { a: -1n }, tree: tree(2n) }
    expect(await client.things.get()).toStrictEqual({ ...same, ...revived, ...rest })
    const asked = transport === 'ws' ? { url: '/v2/ws', procedure: 'things.get', body: '{}' } : { method: 'GET' }
    expect(seen).toMatchObject([{ ...asked, headers: { 'client-version': '20' } }])
  })

  test("a stream's events are read too", async () => {
    const { client } = await connect({ events: ['{"kind":"leaf","weight":"7"}', '{"kind":"new"}'] }, { transport })
    const stream = client.things.watch.$stream()
    expect((await Array.fromAsync(stream)).map(({ weight }) => weight)).toEqual([7n, 0n])
    expect(stream.lastEventId).toBe('1')
  })

  test("a procedure takes a transport that it has, without the server's help", async () => {
    const { client, seen } = await connect({}, { transport })
    await client.things.put({ ids: [2n ** 60n] })
    await client.socketOnly()
    expect(seen).toMatchObject([
      { method: 'PUT', url: '/elsewhere/Put_It', body: '{"ids":["1152921504606846976"]}' },
      { method: 'ws', procedure: 'socketOnly' },
    ])
  })
})

describe('tolerance', () => {
  const filled = {
    ...{ text: '', flag: false, at: expect.any(Date), byte: 0, real: 0, big: 0n, color: 'red', times: [], counts: {} },
    ...{ inner: { text: '' }, maybe: null, tree: { kind: 'leaf', weight: 0n }, any: undefined },
  }
  const mistyped = {
    ...{ text: 1, flag: 'true', at: '7', byte: 256, real: '1', big: 2 ** 60, color: 'blue', times: {}, counts: [] },
    ...{ inner: null, maybe: 1, tree: { kind: 'constructor' }, extra: 1.5, unknown: 1 },
  }

  test.for([
    ['missing fields', '{}'],
    ['mistyped fields', JSON.stringify(mistyped)],
    ['a result of another type', '[]'],
    ['an empty body', ''],
  ])('fills in for %s', async ([, body]) => {
    const { client } = await connect({ body })
    const before = Date.now()
    const result = await client.things.get()
    expect(result).toStrictEqual(filled)
    expect(+result.at).toBeGreaterThanOrEqual(before)
  })

  test('keeps what is good beside what is not', async () => {
    const { client } = await connect({ body: '{"counts":{"a":"x","__proto__":3},"times":[1],"either":"x"}' })
    const { counts, times, either } = await client.things.get()
    expect([Object.keys(counts), Object.values(counts), times, either]).toEqual([
      ['a', '__proto__'],
      [0n, 3n],
      [null],
      null,
    ])
  })
})

test.for([
  [undefined, ''],
  [{ text: 'a&b', ids: [1n, 2n] }, '?text=a&b&ids=1&ids=2'],
  [{ after: new Date(0) }, '?after=1970-01-01T00:00:00.000Z'],
  [{ text: 'null', after: null }, '?text=null&after=null'],
  [{ ids: [] }, '?$json={"ids":[]}'],
  [{ inner: { text: 'a' } }, '?$json={"inner":{"text":"a"}}'],
])('a GET spells %o key by key if that loses nothing', async ([params, query]) => {
  const { client, server, seen } = await connect({})
  await client.things.get.$get(params)
  expect(decodeURIComponent(seen[0].url)).toBe(`/v2/things/get${query}`)
  expect(client.things.get.$url(params).href).toBe(server.origin + seen[0].url)
})

test("the typed client's options and call shapes work", async () => {
  const names = []
  const interceptor = ({ name, next }) => names.push(name) && next()
  const options = { path: '/proxy/', retry: 1, backoff: { min: 1 }, clientVersion: '21', interceptors: [interceptor] }
  const { client, server, seen } = await connect({ status: 503, body: '{"code":503,"message":"Busy"}' }, options)
  expect(await client.things.put.$safe()).toMatchObject({ success: false, error: { code: 503, message: 'Busy' } })
  expect(seen).toMatchObject(Array(2).fill({ url: '/proxy/elsewhere/Put_It', headers: { 'client-version': '21' } }))
  expect(names).toEqual(['things.put', 'things.put'])

  server.reply = {}
  expect(await createQueries(client).socketOnly.$mutationOptions().mutationFn()).toEqual({ kind: 'leaf', weight: 0n })
  expect(await client.socketOnly.$notify()).toBeUndefined()
  expect(client.$status).toBe('open')
  client.$close()
  expect(client.$status).toBe('closed')
  await expect(client.things.get()).rejects.toMatchObject({ reason: 'closed' })
})
