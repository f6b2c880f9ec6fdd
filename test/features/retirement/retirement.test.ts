// Each invocation of the Worker may make 10 subrequests.
import { createRouter } from 'edgemux'
import { createClient } from 'edgemux/client'
import { wsAdapter } from 'edgemux/ws'
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import WebSocket from 'ws'
import { createClient as createReleasedClient } from '../../released/frozen/1-b90aef6/client.js'
import { drain, failureOf } from '../../support/outcomes.ts'
import { openRawSocket } from '../../support/raw-socket.ts'
import { startWorker } from '../../support/workerd.ts'

const held = []
let server
let http
beforeAll(async () => {
  async function backend({ url }) {
    if (url.endsWith('hold')) await new Promise((resolve) => held.push(resolve))
    return new Response('ok')
  }
  const options = { objects: { TOPICS: 'TopicObject' }, serviceBindings: { BACKEND: backend } }
  server = await startWorker('test/transports/budget-worker.ts', options)
  http = createClient({ baseUrl: `${server.origin}/rpc` })
})
beforeEach(() => http.takeRuns())
afterAll(() => server.stop())

const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1)
const QUICK = { backoff: { min: 5, max: 20 } }

/** Unless it is given `QUICK`, a client that backs off outlasts its test. */
function connect(path = '/ws', options = {}, create = createClient) {
  const sockets = []
  const client = create({
    baseUrl: `${server.origin}/rpc`,
    wsConnectionUrl: `${server.origin}/rpc${path}`,
    transport: 'ws',
    backoff: { min: 600_000, max: 600_000 },
    WebSocket: class extends WebSocket {
      constructor(url) {
        super(url)
        sockets.push(this)
      }
    },
    ...options,
  })
  onTestFinished(() => client.$close())
  return { client, sockets, open: () => sockets.filter(({ readyState }) => readyState === WebSocket.OPEN) }
}

async function failuresOf(count, call) {
  const failed = []
  for (const n of upTo(count)) await call(n).catch(({ code }) => failed.push([n, code]))
  return failed
}

async function take(stream, count) {
  const events = []
  while (events.length < count) events.push((await stream.next()).value)
  return events
}

describe('past its subrequests', () => {
  test.for([
    ['touch', 500],
    ['inLibrary', 500],
    ['inOwnError', 502],
  ])('a socket is replaced, and only the call that met the limit fails (%s)', async ([name, code]) => {
    const { client, sockets, open } = connect()
    expect(await failuresOf(25, (n) => client[name](n))).toEqual([11, 22].map((n) => [n, code]))
    expect(sockets).toHaveLength(3)
    await expect.poll(open).toEqual([sockets[2]])
  })

  test('work in waitUntil that meets the limit retires it too', async () => {
    const { client, open, sockets } = connect()
    expect(await failuresOf(11, () => client.inBackground())).toEqual([])
    await expect.poll(open).not.toContain(sockets[0])
    expect(await client.touch(1)).toBe(1)
  })

  test('an error that only quotes those words retires nothing', async () => {
    const { client, sockets } = connect()
    expect(await failuresOf(2, () => client.quote())).toHaveLength(2)
    expect(sockets).toHaveLength(1)
  })

  test('calls on their way to it run once, in order, on the next, and one under way finishes', async () => {
    const { client, sockets } = connect()
    const holding = client.hold()
    await expect.poll(() => held.length).toBe(1)
    sockets[0].pause()
    server.logs.length = 0
    const spending = failureOf(client.spend())
    await expect.poll(() => server.logs).toContain('reported: Too many subrequests.')
    const late = upTo(5).map((n) => client.touch(n))
    sockets[0].resume()
    await spending
    expect(await Promise.all([...late, client.touch(6)])).toEqual(upTo(6))
    expect(await http.takeRuns()).toEqual(upTo(6))
    held.pop()()
    expect(await holding).toBe('ok')
  })

  test.for(['ws', 'http'])('a stream that meets the limit goes on from its cursor over %s', async (transport) => {
    const { client } = connect('/ws', { ...QUICK, transport })
    expect(await drain(client.poll.$stream())).toEqual({ events: upTo(35) })
  })

  test('a subscription moves, and loses no event', async () => {
    const { client, open } = connect()
    const stream = client.watch.$stream('moves')
    await stream.opened
    const failed = await failuresOf(30, (n) => Promise.all([http.publish(['moves', n]), client.touch(n)]))
    expect(failed.length).toBeGreaterThan(1)
    expect((await take(stream, 30)).sort((a, b) => a - b)).toEqual(upTo(30))
    await expect.poll(open).toHaveLength(1)
  })

  test('more subscriptions than one socket can open settle on several', async () => {
    const { client, sockets } = connect('/ws', QUICK)
    const streams = upTo(25).map(() => client.watch.$stream('many'))
    await Promise.all(streams.map(({ opened }) => opened))
    await http.publish(['many', 7])
    expect(await Promise.all(streams.map((stream) => take(stream, 1)))).toEqual(streams.map(() => [7]))
    expect(sockets).toHaveLength(3)
  })

  test('the released client loses one call for each socket, and no event', async () => {
    const { client } = connect('/ws', QUICK, createReleasedClient)
    expect(await failuresOf(25, (n) => client.touch(n))).toEqual([11, 22].map((n) => [n, 0]))
    expect(await drain(client.poll.$stream())).toEqual({ events: upTo(35) })
  })

  test.for([
    ['spend', 'FAILURE'],
    ['poll', 'ES_EVENT'],
  ])("Arri's clients get a close after %s", async ([name, last]) => {
    const { send, frames, closed } = await openRawSocket(`${server.origin}/rpc/ws`)
    send(`ARRIRPC/0.0.8 ${name}\nreq-id: 1\n\n`)
    expect((await closed).code).toBe(1012)
    expect(frames.at(-1)).toContain(last)
  })
})

describe('retireAfter', () => {
  test('by calls, a burst stays within every budget, and runs once and in order', async () => {
    const { client, sockets } = connect('/by-calls')
    expect(await Promise.all(upTo(60).map((n) => client.touch(n)))).toEqual(upTo(60))
    expect(await http.takeRuns()).toEqual(upTo(60))
    expect(sockets).toHaveLength(8)
  })

  test('a call that is aborted between two sockets never runs', async () => {
    const { client } = connect('/by-calls')
    const controller = new AbortController()
    client.$onStatus((status) => status === 'reconnecting' && controller.abort())
    await Promise.allSettled(upTo(10).map((n) => client.touch(n, n === 9 ? { signal: controller.signal } : {})))
    expect(await http.takeRuns()).toEqual([...upTo(8), 10])
  })

  test('a socket that only opened streams is followed after the backoff', async () => {
    const { client, sockets } = connect('/by-calls')
    await Promise.all(upTo(8).map(() => client.watch.$stream('idle').opened))
    expect([client.$status, sockets.length]).toEqual(['reconnecting', 1])
  })

  test('by age, streams move without a gap, and one without ids keeps its socket', async () => {
    const { client, sockets, open } = connect('/by-age', QUICK)
    const staying = client.withoutIds.$stream(undefined, { restart: true })
    const stream = client.watch.$stream('age')
    await Promise.all([stream.opened, staying.next()])
    let last = 0
    while (sockets.length < 4) await http.publish(['age', ++last])
    expect(await take(stream, last)).toEqual(upTo(last))
    await stream.return()
    await expect.poll(open).toEqual([sockets[0]])
    await staying.return()
    await expect.poll(open).toEqual([])
  })

  test('a two-way stream keeps its socket and its state', async () => {
    const { client, sockets } = connect('/by-age')
    const tally = client.tally.$open(undefined, { restart: true })
    await tally.send(1)
    await expect.poll(() => sockets.length).toBeGreaterThan(1)
    await tally.send(2)
    expect(await take(tally, 2)).toEqual([1, 3])
  })

  test('an idle peer without the extension is closed', async () => {
    const { closed, frames } = await openRawSocket(`${server.origin}/rpc/by-age`)
    expect([(await closed).code, frames.length]).toEqual([1012, 1])
  })

  test.for([5, null, { calls: 0 }, { ms: 2 ** 31 }, { calls: '5' }, { age: 5 }])('%j is refused', (retireAfter) => {
    expect(() => wsAdapter(createRouter({}), { retireAfter })).toThrow('retireAfter takes { calls, ms }')
  })

  test('it is refused for durable sockets', () => {
    const options = { retireAfter: { calls: 5 }, durable: { binding: 'SOCKETS' } }
    expect(() => wsAdapter(createRouter({}), options)).toThrow('retireAfter is not for durable sockets')
  })
})

test('the calls of a socket share six waiting connections', async () => {
  const { client } = connect()
  const calls = upTo(8).map(() => client.hold())
  await client.takeRuns()
  await expect.poll(() => held.length).toBe(6)
  for (const release of held.splice(0)) release()
  await expect.poll(() => held.length).toBe(2)
  for (const release of held.splice(0)) release()
  expect(await Promise.all(calls)).toEqual(Array(8).fill('ok'))
})
