import { once } from 'node:events'
import { Agent, request } from 'node:http'
import { json } from 'node:stream/consumers'
import { serve } from '@hono/node-server'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startWorker } from '../support/workerd.ts'
import app from './refusing-worker.ts'

const origins = {}
let worker
let node
beforeAll(async () => {
  // Miniflare's usual port has a Worker of its own in front, which hides some of what workerd does to a connection.
  worker = await startWorker('test/transports/refusing-worker.ts', { unsafeDirectSockets: [{ host: '127.0.0.1' }] })
  origins.workerd = (await worker.miniflare.unsafeGetDirectURL('app')).origin
  node = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false })
  await once(node, 'listening')
  origins.Node = `http://127.0.0.1:${node.address().port}`
})
afterAll(() => {
  node.close().closeAllConnections()
  return worker.stop()
})

/** Too much to arrive with the headers. */
const BODY = Buffer.alloc(2_000_000, ' ')

const REFUSALS = [
  ...['ping', 'mcp'].flatMap((path) => [
    { status: 413, path },
    { status: 415, path, chunkedOnly: true, headers: { 'content-type': 'application/xml' } },
    { status: 431, path, headers: { padding: 'x'.repeat(1000) } },
    { status: 403, path, headers: { origin: 'https://other.example' } },
    { status: 401, path, headers: { authorization: 'expired' } },
    { status: 405, path, method: 'PUT' },
  ]),
  { status: 404, path: 'missing' },
]

describe.for(['workerd', 'Node'])('in %s', (host) => {
  /** Opens requests that take turns on one connection, for as long as the server keeps it. */
  function connect() {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 })
    onTestFinished(() => agent.destroy())
    return ({ path, method = 'POST', headers }) => request(`${origins[host]}/rpc/${path}`, { agent, method, headers })
  }

  async function answerTo(sending) {
    const [response] = await once(sending, 'response')
    return { status: response.statusCode, body: await json(response), socket: sending.socket }
  }

  test.for(REFUSALS)('a $status at $path is heard, and its connection serves the next call', async (refusal) => {
    const open = connect()
    const { socket } = await answerTo(open({ path: 'ping' }).end())
    const framings = [{ 'transfer-encoding': 'chunked' }, { 'content-length': BODY.length }]
    for (const framing of refusal.chunkedOnly ? framings.slice(0, 1) : framings) {
      const refused = await answerTo(open({ ...refusal, headers: { ...refusal.headers, ...framing } }).end(BODY))
      expect(refused.status).toBe(refusal.status)
      const next = await answerTo(open({ path: 'ping' }).end())
      expect(next.body).toBe('pong')
      expect(next.socket === socket).toBe(true)
    }
  })

  test('a sender that stalls is refused all the same', async () => {
    const sending = connect()({ path: 'ping', headers: { authorization: 'expired', 'content-length': 10 } })
    sending.write('{')
    expect(await answerTo(sending)).toMatchObject({ status: 401, body: { message: 'Sign in again' } })
  })
})

test.for([
  ['an endless body is read until it passes 32 MiB', {}, 33],
  ['a body that says that it is larger is not read', { 'content-length': `${2 ** 25 + 1}` }, 0],
])('%s', async ([, headers, mebibytes]) => {
  let read = 0
  const mebibyte = new Uint8Array(2 ** 20)
  function pull(controller) {
    read++
    controller.enqueue(mebibyte)
  }
  const body = new ReadableStream({ pull }, { highWaterMark: 0 })
  const response = await app.request('/rpc/missing', { method: 'POST', headers, body, duplex: 'half' })
  expect([response.status, read]).toEqual([404, mebibytes])
})
