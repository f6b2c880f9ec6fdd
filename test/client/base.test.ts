import { createRouter, createRpc } from 'edgemux'
import {
  batches,
  bodies,
  createBaseClient,
  files,
  httpTransport,
  networkHints,
  queryParams,
  retirement,
  twoWay,
  warnings,
  wsTransport,
} from 'edgemux/client/base'
import { batchAdapter } from 'edgemux/http'
import { Hono } from 'hono'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import * as z from 'zod'
import { startNode } from '../support/node.ts'

const rpc = createRpc()
const router = createRouter({
  transport: rpc.procedure({ handler: ({ transport }) => transport }),
  read: rpc.procedure({ method: 'get', params: z.object({ n: z.number() }), handler: ({ params }) => params.n }),
  onlyHttp: rpc.procedure({ transport: 'http', handler: () => 'http' }),
  onlyWs: rpc.procedure({ transport: 'ws', handler: () => 'ws' }),
  dates: rpc.stream({
    response: z.date(),
    async *handler() {
      for (let n = 0; n < 40; n++) yield new Date(n)
    },
  }),
  size: rpc.procedure({ params: z.file(), handler: ({ params }) => params.size }),
  file: rpc.procedure({ response: z.file(), handler: () => new File(['abc'], 'a.txt') }),
  files: rpc.stream({
    response: z.file(),
    async *handler() {
      yield new File(['abc'], 'a.txt')
    },
  }),
  upload: rpc.procedure({ body: { maxBytes: 9 }, handler: ({ body }) => new Response(body).text() }),
  raw: rpc.procedure({ raw: true, handler: () => new Response('raw') }),
  sum: rpc.procedure({
    inbound: z.number(),
    handler: async ({ inbound }) => (await Array.fromAsync(inbound)).reduce((a, b) => a + b),
  }),
})

let server
beforeAll(async () => {
  server = await startNode(router)
})
afterAll(() => server.stop())

function connect(transports, features, options) {
  const client = createBaseClient({ baseUrl: `${server.origin}/rpc`, transports, features, ...options })
  onTestFinished(() => client.$close())
  return client
}
const needs = (part) => `needs ${part}() from edgemux/client/base`

describe.each([
  ['http', httpTransport, 'onlyWs', 'wsTransport'],
  ['ws', wsTransport, 'onlyHttp', 'httpTransport'],
])('with %s alone', (name, transport, elsewhere, other) => {
  test('calls and streams work', async () => {
    const client = connect([transport()])
    expect(await client.transport()).toBe(name)
    expect((await Array.fromAsync(client.dates.$stream())).at(-1)).toEqual(new Date(39))
  })

  test('a call that needs the other transport names it', async () => {
    const client = connect([transport()])
    await expect(client[elsewhere]()).rejects.toThrow(needs(other))
    await expect(client.transport(undefined, { transport: name === 'ws' ? 'http' : 'ws' })).rejects.toThrow(
      needs(other),
    )
  })

  test('bytes fail by name in each direction, and arrive with files()', async () => {
    const uses = [
      (client) => client.size(new File(['abc'], 'a')),
      async (client) => (await client.file()).size,
      async (client) => (await client.files.$stream().next()).value.size,
    ]
    const [without, whole] = [connect([transport()]), connect([transport()], [files()])]
    for (const use of uses) await expect(use(without)).rejects.toThrow(needs('files'))
    for (const use of uses) expect(await use(whole)).toBe(3)
  })
})

test('the first transport is preferred, and the other serves what it cannot', async () => {
  const client = connect([wsTransport(), httpTransport()])
  expect([await client.transport(), await client.onlyHttp()]).toEqual(['ws', 'http'])
  expect(await connect([wsTransport(), httpTransport()], [], { transport: 'http' }).transport()).toBe('http')
})

test('a socket that does not open is unreachable where there is no HTTP to fall back to', async () => {
  const client = connect([wsTransport()], [], { wsConnectionUrl: 'ws://127.0.0.1:1/rpc/ws' })
  await expect(client.transport()).rejects.toMatchObject({ reason: 'unreachable' })
})

test('bodies and raw responses fail by name, and work with bodies()', async () => {
  const [without, whole] = [connect([httpTransport()]), connect([httpTransport()], [bodies()])]
  await expect(without.upload(undefined, { body: 'abc' })).rejects.toThrow(needs('bodies'))
  await expect(without.raw()).rejects.toThrow(needs('bodies'))
  expect([await whole.upload(undefined, { body: 'abc' }), await (await whole.raw()).text()]).toEqual(['abc', 'raw'])
})

test('$get and $url fail by name, and work with queryParams()', async () => {
  const send = vi.fn(fetch)
  const [without, whole] = [[], [queryParams()]].map((features) =>
    connect([httpTransport()], features, { fetch: send }),
  )
  await expect(without.read.$get({ n: 1 })).rejects.toThrow(needs('queryParams'))
  expect(() => without.read.$url({ n: 1 })).toThrow(needs('queryParams'))
  expect(await whole.read.$get({ n: 1 })).toBe(1)
  expect(send.mock.calls).toMatchObject([[whole.read.$url({ n: 1 }).href, { method: 'GET' }]])
})

test('$open fails by name, and works with twoWay()', async () => {
  expect(() => connect([wsTransport()]).sum.$open()).toThrow(needs('twoWay'))
  const call = connect([httpTransport(), wsTransport()], [twoWay()]).sum.$open()
  await Promise.all([call.send(1), call.send(2)])
  call.end()
  expect(await call.result).toBe(3)
})

test('batches() makes one request of a turn, and takes the place of the option', async () => {
  const send = vi.fn(new Hono().route('/rpc', batchAdapter(router)).request)
  const client = connect([httpTransport()], [batches()], { fetch: send })
  expect(await Promise.all([client.transport(), client.onlyHttp()])).toEqual(['http', 'http'])
  expect(send).toHaveBeenCalledOnce()
  expect(() => connect([httpTransport()], [], { batch: true })).toThrow('batches() from edgemux/client/base')
})

test('a server is asked only for the extensions of the features that were given', async () => {
  async function asked(features) {
    const sent = []
    class Recording extends WebSocket {
      send(frame) {
        sent.push(frame)
        super.send(frame)
      }
    }
    await connect([wsTransport()], features, { WebSocket: Recording }).transport()
    return /HEARTBEAT\nedgemux-extensions: (.*)/.exec(sent.join(''))[1]
  }
  expect([await asked([]), await asked([retirement()])]).toEqual(['parts, probe', 'parts, retire, probe'])
})

test('with networkHints(), a backoff ends when the network is back', async () => {
  const page = new EventTarget()
  for (const name of ['addEventListener', 'removeEventListener']) vi.stubGlobal(name, page[name].bind(page))
  onTestFinished(() => void vi.unstubAllGlobals())
  const send = vi.fn(fetch).mockRejectedValueOnce(new TypeError('Failed to fetch'))
  const options = { fetch: send, retry: 1, backoff: { min: 1e6, max: 1e6 } }
  const client = connect([httpTransport()], [networkHints()], options)
  const call = client.transport()
  await expect.poll(() => client.$connection).toBe('reconnecting')
  page.dispatchEvent(new Event('online'))
  expect(await call).toBe('http')
})

test('warnings() names an option that has no effect', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  connect([httpTransport()], [warnings()], { timeOut: 5 })
  expect(warn.mock.calls).toEqual([['edgemux: A client has no option "timeOut"']])
})

test.for([[undefined], [[httpTransport]], [[httpTransport()], [files]]])(
  'parts that were not made are refused (%#)',
  (given) => {
    expect(() => connect(...given)).toThrow('transports and features are lists such as')
  },
)
