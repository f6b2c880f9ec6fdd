import { once } from 'node:events'
import { createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { createRouter, pushStream, RpcError, withId } from 'edgemux'
import { createClient } from 'edgemux/client'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import * as z from 'zod'
import { rpc } from '../support/dispatch.ts'
import { startNode } from '../support/node.ts'
import { failureOf } from '../support/outcomes.ts'
import { startRelay } from '../support/relay.ts'

const ran = []
const router = createRouter(
  {
    edit: rpc.procedure({ params: z.number(), handler: ({ params }) => void ran.push(params) }),
    hang: rpc.procedure({ handler: () => new Promise(() => ran.push('hang')) }),
    busy: rpc.procedure({
      handler() {
        ran.push('busy')
        throw new RpcError(503, 'Busy')
      },
    }),
    feed: rpc.stream({ handler: () => pushStream(({ push }) => push(withId(1, '1'))) }),
  },
  { onError() {} },
)
const server = await startNode(router)
afterAll(server.stop)

const range = (length) => Array.from({ length }, (_, n) => n)

/** `failures(n)` waits for so many more attempts to fail. */
async function connect(options) {
  ran.length = 0
  const relay = await startRelay(server.origin)
  const seen = { failures: 0, connections: [] }
  const count = ({ next }) => next().catch((error) => Promise.reject(++seen.failures && error))
  const client = createClient({
    baseUrl: `${relay.origin}/rpc`,
    backoff: { min: 10, max: 40 },
    orderTimeout: 30_000,
    interceptors: [count],
    onFallback() {},
    ...options,
  })
  client.$onConnection((connection) => seen.connections.push(connection))
  onTestFinished(() => Promise.all([client.$close(), relay.stop()]))
  const failures = (more) => expect.poll(() => seen.failures).toBeGreaterThanOrEqual(seen.failures + more)
  return { relay, client, seen, failures }
}

async function closedPort() {
  const listener = createServer().listen(0, '127.0.0.1')
  await once(listener, 'listening')
  const baseUrl = `http://127.0.0.1:${listener.address().port}`
  await once(listener.close(), 'close')
  return baseUrl
}

describe.for([
  ['HTTP', {}],
  ['HTTP with batch', { batch: true }],
  ['a socket', { transport: 'ws' }, { transport: 'ws' }],
  ['a socket that falls back', { transport: 'ws' }],
])('over %s', ([, options, own]) => {
  test('calls that wait out an outage run in order, and one made at its end runs last', async () => {
    const { relay, client, failures } = await connect({ ...options, retry: 1000 })
    relay.refusing = true
    const calls = range(10).map((n) => client.edit(n, own))
    await failures(22)
    calls.push(...range(10).map((n) => client.edit(10 + n, own)))
    await failures(2)
    relay.refusing = false
    await Promise.all([...calls, client.edit(20, own)])
    expect(ran).toEqual(range(21))
  })

  test('calls that never left say so, and share their attempts', async () => {
    const { client, seen } = await connect({ ...options, baseUrl: await closedPort(), retry: 4 })
    const errors = await Promise.all(range(10).map((n) => failureOf(client.edit(n, own))))
    expect(errors.map(({ reason }) => reason)).toEqual(Array(10).fill('unreachable'))
    if (!options.transport) expect(seen.failures).toBe(5 + 9 * 2)
  })

  test('a call that ran once is not unreachable, however its last attempt ended', async () => {
    const { relay, client } = await connect({ ...options, retry: 2 })
    const failure = failureOf(client.hang(undefined, own))
    await expect.poll(() => ran).toEqual(['hang'])
    await relay.stop()
    expect(await failure).toMatchObject({ code: 0, reason: 'connection' })
  })

  test('$connection follows a stream through an outage', async () => {
    const { relay, client, seen, failures } = await connect(options)
    const stream = client.feed.$stream(undefined, own)
    await stream.next()
    relay.refusing = true
    relay.cut()
    await failures(3)
    expect(client.$connection).toBe('reconnecting')
    relay.refusing = false
    await stream.next()
    client.$close()
    expect(seen.connections).toEqual(['connecting', 'open', 'reconnecting', 'open', 'closed'])
  })
})

test('$connection is open on a stream that fell back, and tells of a call that retries', async () => {
  const { relay, client } = await connect({ transport: 'ws', wsConnectionUrl: await closedPort() })
  const stream = client.feed.$stream()
  await stream.next()
  expect([client.$connection, client.$status]).toEqual(['open', 'reconnecting'])
  await stream.return()
  await expect.poll(() => client.$connection).toBe('idle')
  relay.refusing = true
  relay.cut()
  const call = client.edit(1, { transport: 'http', retry: 1000 })
  await expect.poll(() => client.$connection).toBe('reconnecting')
  relay.refusing = false
  await call
  await expect.poll(() => client.$connection).toBe('idle')
})

test.for([[{}], [{ transport: 'ws' }]])(
  'a call that waits for room on a socket does not overtake one that is retried (%o)',
  async ([own]) => {
    const edit = rpc.procedure({
      params: z.number(),
      handler: ({ params }) => ran.push(params) > 1 || new Promise(() => {}),
    })
    const narrow = await startNode(createRouter({ edit }, { limits: { maxInFlight: 1 } }))
    onTestFinished(narrow.stop)
    const onFallback = vi.fn()
    const { relay, client } = await connect({ transport: 'ws', retry: 1000, onFallback })
    relay.target = narrow.origin
    // After its first failure the call waits for longer than the socket does.
    const random = vi.spyOn(Math, 'random').mockReturnValue(0).mockReturnValueOnce(0.99)
    onTestFinished(() => random.mockRestore())
    const calls = range(3).map((n) => client.edit(n, own))
    await expect.poll(() => ran).toEqual([0])
    relay.cut()
    await Promise.all(calls)
    expect(ran).toEqual([0, 0, 1, 2])
    expect(onFallback).not.toHaveBeenCalled()
  },
)

describe('the calls that wait', () => {
  test('go on past one that is aborted, and past one that outlasts orderTimeout', async () => {
    const [{ relay, client, failures }, controller] = [
      await connect({ retry: 1000, orderTimeout: 300 }),
      new AbortController(),
    ]
    relay.refusing = true
    const aborted = failureOf(client.edit(0, { signal: controller.signal }))
    client.hang().catch(() => {})
    const last = client.edit(1)
    await failures(5)
    controller.abort()
    relay.refusing = false
    await Promise.all([aborted, last])
    expect(ran).toEqual(['hang', 1])
  })

  test('give up by their own retry, behind one that has more', async () => {
    const { client, failures } = await connect({ baseUrl: await closedPort() })
    client.edit(0, { retry: 1e6 }).catch(() => {})
    await failures(1)
    expect((await failureOf(client.edit(1, { retry: 1 }))).reason).toBe('unreachable')
  })

  test("are not held up by the app's own 503", async () => {
    const { client, failures } = await connect({ retry: 1, backoff: { min: 1e6, max: 1e6 } })
    client.busy().catch(() => {})
    await failures(1)
    await client.edit(1)
    expect(ran).toEqual(['busy', 1])
  })

  test("keep their order behind a proxy's 502", async () => {
    let isDown = true
    const proxy = (url, init) => (isDown ? sleep(1, new Response('Bad gateway', { status: 502 })) : fetch(url, init))
    const { client, failures } = await connect({ retry: 1000, fetch: proxy })
    const calls = range(10).map((n) => client.edit(n))
    await failures(12)
    isDown = false
    await Promise.all(calls)
    expect(ran).toEqual(range(10))
  })
})

test.for([
  ['https://app.example', false, 'unreachable'],
  ['https://app.example', true, 'connection'],
  ['http://localhost:8787', false, 'connection'],
])("where a browser's fetch to %s fails and onLine is %s, the reason is %s", async ([baseUrl, onLine, reason]) => {
  vi.stubGlobal('navigator', { onLine })
  onTestFinished(() => void vi.unstubAllGlobals())
  const client = createClient({ baseUrl, fetch: () => Promise.reject(new TypeError('Failed to fetch')) })
  expect((await failureOf(client.edit(1))).reason).toBe(reason)
})
