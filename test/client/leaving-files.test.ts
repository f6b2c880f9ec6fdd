import { createRouter } from 'edgemux'
import { createClient } from 'edgemux/client'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import * as z from 'zod'
import { rpc } from '../support/dispatch.ts'
import { startNode } from '../support/node.ts'

async function connect(options, isHeldUp = () => false) {
  const stored = []
  const router = createRouter({
    ping: rpc.procedure({ handler: () => 'pong' }),
    wait: rpc.procedure({ handler: () => new Promise(() => {}) }),
    measure: rpc.procedure({ params: z.string(), handler: ({ params }) => params.length }),
    store: rpc.procedure({ params: z.instanceof(Blob), handler: ({ params }) => void stored.push(params.size) }),
  })
  const server = await startNode(router, options)
  const sockets = []
  const client = createClient({
    baseUrl: `${server.origin}/rpc`,
    transport: 'ws',
    WebSocket: class extends WebSocket {
      constructor(url) {
        super(url)
        sockets.push(this)
      }

      send(frame) {
        // As on a slow link, nothing passes a frame that is still on its way.
        this.isStuck ||= isHeldUp(frame, sockets.indexOf(this))
        if (!this.isStuck) super.send(frame)
      }
    },
  })
  onTestFinished(() => {
    client.$close()
    return server.stop()
  })
  // By its answer, the server has agreed to files.
  await client.ping()
  return { client, sockets, stored }
}

const blobOf = (size) => new Blob([new Uint8Array(size)])
const pingFiveTimes = (client) => Promise.all(Array.from({ length: 5 }, () => client.ping()))

test('$close closes the socket, though a cancellation waited behind a file', async () => {
  const { client, sockets } = await connect()
  const calls = Promise.allSettled([client.wait(), client.store.$notify(blobOf(10))])
  client.$close()
  expect((await calls).map(({ reason }) => reason.reason)).toEqual(['closed', 'closed'])
  await expect.poll(() => sockets[0].readyState).toBe(WebSocket.CLOSED)
})

test('a large file arrives once, though other calls keep retiring its socket', async () => {
  const { client, stored } = await connect({ retireAfter: { calls: 5 } })
  const storing = client.store.$safe(blobOf(4_000_000))
  for (let round = 0; round < 20 && !stored.length; round++) await pingFiveTimes(client)
  expect(stored).toEqual([4_000_000])
  expect((await storing).success).toBe(true)
})

test('the calls behind a file that is sent again go on when it is cancelled', async () => {
  const { client, sockets, stored } = await connect({ retireAfter: { calls: 5 } })
  const controller = new AbortController()
  const storing = client.store(blobOf(4_000_000), { signal: controller.signal })
  // The server's only binary frames acknowledge pieces.
  client.$onStatus(() => sockets[1]?.on('message', (_data, isBinary) => isBinary && controller.abort()))
  const pings = pingFiveTimes(client)
  await expect(storing).rejects.toMatchObject({ name: 'AbortError' })
  expect(await pings).toEqual(Array(5).fill('pong'))
  expect(stored).toEqual([])
})

const isLarge = (frame) => frame.length > 1000

test.each([
  ['store', blobOf(1_000_000)],
  ['measure', 'x'.repeat(1_000_000)],
])('%s fails when no socket lives long enough to send it, and the calls behind it go on', async (name, params) => {
  const { client, stored } = await connect({ retireAfter: { ms: 300 } }, isLarge)
  const [outcome, pongs] = await Promise.all([client[name].$safe(params), pingFiveTimes(client)])
  expect(outcome.error).toMatchObject({ code: 408, message: expect.stringMatching(`${name}.*retireAfter.ms`) })
  expect(pongs).toEqual(Array(5).fill('pong'))
  expect(await client.ping()).toBe('pong')
  expect(stored).toEqual([])
})

test('files that outlast one socket arrive on the next', async () => {
  const isHeldUp = (frame, socket) => socket === 0 && isLarge(frame)
  const { client, stored } = await connect({ retireAfter: { ms: 1000 } }, isHeldUp)
  await Promise.all([client.store(blobOf(100_000)), client.store(blobOf(100_001))])
  expect(stored).toEqual([100_000, 100_001])
})
