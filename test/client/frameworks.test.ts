import { getEventListeners } from 'node:events'
import { createRouter, pushStream, withId } from 'edgemux'
import { createClient, createLocalClient } from 'edgemux/client'
import { batchAdapter, httpAdapter } from 'edgemux/http'
import { Hono } from 'hono'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import * as z from 'zod'
import { rpc } from '../support/dispatch.ts'
import { startNode } from '../support/node.ts'
import { drain, failureOf } from '../support/outcomes.ts'

const router = createRouter({
  when: rpc.procedure({
    method: 'get',
    params: z.object({ n: z.int() }),
    response: z.date(),
    handler: ({ params }) => new Date(params.n),
  }),
  page: rpc.procedure({ raw: true, handler: () => new Response('<p>') }),
  empty: rpc.procedure({ raw: true, handler: () => new Response(null, { status: 204 }) }),
  one: rpc.stream({
    async *handler() {
      yield 1
    },
  }),
  feed: rpc.stream({ handler: () => pushStream(({ push }) => push(withId(1, '1'))) }),
  twoWay: rpc.procedure({ inbound: z.number(), handler: () => 'done' }),
})
const server = await startNode(router)
afterAll(server.stop)

describe("with a loader's fetch", () => {
  const app = new Hono().route('/rpc', batchAdapter(router)).route('/rpc', httpAdapter(router))

  /** As SvelteKit's: it knows the page's address, and lets no header be read by name. */
  async function fetch(url, init) {
    const response = await app.request(new URL(url, 'http://localhost/'), init)
    const headers = Object.assign(new Headers(response.headers), { get: () => expect.unreachable() })
    return Object.defineProperty(response, 'headers', { value: headers })
  }

  test.for([
    [{ fetch }],
    [{ fetch, baseUrl: 'rpc/?tenant=a#top' }],
    [{ fetch, batch: true }],
    [{ fetch, transport: 'ws' }],
    [{ transport: 'ws' }, { fetch }],
  ])('a relative baseUrl works (%j, %j)', async ([options, own]) => {
    const onFallback = vi.fn()
    const client = createClient({ baseUrl: '/rpc', headers: { 'x-a': '1' }, onFallback, ...options })
    expect([await client.when({ n: 1 }, own), await client.when.$get({ n: 2 }, own)]).toEqual([
      new Date(1),
      new Date(2),
    ])
    expect(await drain(client.one.$stream(undefined, own))).toEqual({ events: [1] })
    expect(await (await client.page(undefined, own)).text()).toBe('<p>')
    expect([client.$status, onFallback.mock.calls]).toEqual(['idle', []])
  })

  test('one that takes no relative address has baseUrl named', async () => {
    const error = await failureOf(createClient({ baseUrl: '/rpc', fetch: globalThis.fetch }).when({ n: 1 }))
    expect(error).toMatchObject({ code: 400, message: expect.stringContaining('baseUrl must be a URL') })
  })
})

test.for(['http', 'ws', 'local'])('over %s, nothing stays on a signal', async (transport) => {
  const client =
    transport === 'local' ? createLocalClient(router) : createClient({ baseUrl: `${server.origin}/rpc`, transport })
  onTestFinished(client.$close)
  const { signal } = new AbortController()
  await client.when({ n: 1 }, { signal })
  await failureOf(client.when({}, { signal }))
  await client.when.$notify({ n: 1 }, { signal })
  await client.twoWay.$open(undefined, { signal }).result
  await drain(client.one.$stream(undefined, { signal }))
  for await (const _ of client.feed.$stream(undefined, { signal })) break
  await (await client.page(undefined, { signal })).text()
  await client.page(undefined, { signal })
  await client.empty(undefined, { signal })
  expect(getEventListeners(signal, 'abort')).toEqual([])
})

test.for(['http', 'ws'])('over %s, the page is listened to only while something needs it', async (transport) => {
  const page = new EventTarget()
  for (const name of ['addEventListener', 'removeEventListener']) vi.stubGlobal(name, page[name].bind(page))
  onTestFinished(() => void vi.unstubAllGlobals())
  const listeners = () => expect.poll(() => getEventListeners(page, 'online').length)
  const client = createClient({ baseUrl: `${server.origin}/rpc`, transport })
  await listeners().toBe(0)
  const streams = [client.feed.$stream(), client.feed.$stream()]
  await Promise.all(streams.map((stream) => stream.next()))
  await failureOf(client.missing.$stream().next())
  await listeners().toBe(1)
  await Promise.all(streams.map((stream) => stream.return()))
  await listeners().toBe(transport === 'ws' ? 1 : 0)
  client.$close()
  await listeners().toBe(0)
})
