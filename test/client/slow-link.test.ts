import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import WebSocket from 'ws'
import { drain, failureOf } from '../support/outcomes.ts'
import { openRawSocket } from '../support/raw-socket.ts'
import { startRelay } from '../support/relay.ts'
import { startWorker } from '../support/workerd.ts'

let server
beforeAll(async () => {
  server = await startWorker('test/client/slow-worker.ts', { objects: { SOCKETS: 'Sockets' } })
})
afterAll(() => server.stop())

/** This much takes more than three of the server's heartbeat intervals at this rate. */
const [LENGTH, RATE] = [200_000, 100_000]

async function connect(context, transport, path, rates = {}) {
  const relay = Object.assign(await startRelay(server.origin), rates)
  const sockets = []
  const client = createClient({
    baseUrl: `${relay.origin}/rpc`,
    wsConnectionUrl: `${relay.origin}/rpc${path}`,
    transport,
    connectTimeout: transport === 'http' && rates.up ? 1000 : 10_000,
    headers: { 'accept-encoding': 'identity' },
    WebSocket: class extends WebSocket {
      constructor(url) {
        super(url, { perMessageDeflate: false })
        sockets.push(this)
      }
    },
  })
  context.onTestFinished(() => Promise.all([client.$close(), relay.stop()]))
  return { client, sockets }
}

describe.concurrent.for([
  ['SSE', 'http', '/ws'],
  ['a Worker socket', 'ws', '/ws'],
  ['a durable socket', 'ws', '/durable'],
])('a slow link is not dead, over %s', ([, transport, path]) => {
  test.for([
    ['one long event', 1, LENGTH],
    ['many short events', 400, LENGTH / 400],
  ])('while %s come down', async ([, count, length], context) => {
    const { client } = await connect(context, transport, path, { down: RATE })
    const { events, error } = await drain(client.texts.$stream({ count, length }, { retry: 0 }))
    expect([error, events.join('').length]).toEqual([undefined, LENGTH])
  })

  test('while long params go up', async (context) => {
    const { client } = await connect(context, transport, path, { up: RATE })
    const params = { count: 1, length: 1, padding: 'x'.repeat(LENGTH) }
    expect(await drain(client.texts.$stream(params, { retry: 0 }))).toEqual({ events: ['x'] })
  })

  test('while many notifications go up', async (context) => {
    const { client, sockets } = await connect(context, transport, path, { up: RATE })
    for (let n = 0; n < 200; n++) void client.measure.$notify('x'.repeat(LENGTH / 200))
    expect([await client.measure('abc', { transport: 'ws' }), sockets.length]).toEqual([3, 1])
  })
})

describe.for(['/ws', '/durable'])('parts, at %s', (path) => {
  test('are never cut within a character', async (context) => {
    const { client } = await connect(context, 'ws', path)
    for (const text of ['🌍'.repeat(20_000), `a${'🌍'.repeat(20_000)}`]) expect(await client.echo(text)).toBe(text)
  })

  test('of a message over the limit get its 413, and the calls around it go on', async (context) => {
    const { client } = await connect(context, 'ws', path)
    const calls = [client.measure('a'), failureOf(client.measure('x'.repeat(2e6))), client.measure('ab')]
    expect(await Promise.all(calls)).toMatchObject([1, { code: 413 }, 2])
  })

  test('are sent only to a peer that has asked', async ({ onTestFinished }) => {
    const raw = await openRawSocket(`${server.origin}/rpc${path}`)
    onTestFinished(raw.close)
    const body = JSON.stringify('x'.repeat(10_000))
    async function echo(id) {
      raw.send(`ARRIRPC/0.0.8 echo\nreq-id: ${id}\n\n${body}`)
      await expect.poll(() => raw.frames.some((frame) => frame.endsWith('x"'))).toBe(true)
      return raw.frames.splice(0).filter((frame) => !frame.includes('heartbeat-interval'))
    }
    await raw.next()
    expect(await echo(1)).toEqual([expect.stringMatching(/^ARRIRPC\/0.0.8 SUCCESS/)])
    raw.send('ARRIRPC/0.0.8 HEARTBEAT\nedgemux-extensions: parts, unknown\n\n')
    const [answer, ...parts] = await echo(2)
    expect(answer).toBe('ARRIRPC/0.0.8 HEARTBEAT\nedgemux-extensions: parts\n\n')
    expect(parts.map((part) => part[0])).toEqual(['\x1f', '\x1d'])
    expect(parts.map((part) => part.slice(1)).join('')).toContain(`req-id: 2\n\n${body}`)
  })
})

test('a durable socket still reads parts after hibernation', async (context) => {
  const { client, sockets } = await connect(context, 'ws', '/durable')
  await client.echo('')
  await server.miniflare.unsafeEvictDurableObject('app', 'Sockets', { name: 'one', webSockets: 'hibernate' })
  expect([await client.measure('x'.repeat(LENGTH)), sockets.length]).toEqual([LENGTH, 1])
})

test("the heartbeats within an upload are not those that a socket object's runtime answers", async (context) => {
  const { client, sockets } = await connect(context, 'ws', '/durable')
  await client.echo('')
  const send = vi.spyOn(sockets[0], 'send')
  await client.measure('x'.repeat(LENGTH))
  const frames = send.mock.calls.map(([frame]) => frame)
  const afterParts = frames.filter((_, at) => frames[at - 1]?.startsWith('\x1f'))
  expect(new Set(afterParts)).toEqual(new Set(['ARRIRPC/0.0.8 HEARTBEAT\nedgemux-busy: true\n\n']))
})
