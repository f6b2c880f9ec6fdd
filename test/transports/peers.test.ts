// What others make: Durable Objects, Hono's middleware and Arri's clients.
import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { drain, failureOf } from '../support/outcomes.ts'
import { openRawSocket } from '../support/raw-socket.ts'
import { startWorker } from '../support/workerd.ts'

let server
let client
beforeAll(async () => {
  server = await startWorker('test/transports/peers-worker.ts', { objects: { SOCKETS: 'Sockets', STOCK: 'Stock' } })
  client = createClient({ baseUrl: `${server.origin}/rpc` })
})
afterAll(() => server.stop())

describe("from a Durable Object's method", () => {
  test.for(['take', 'ask'])('an RpcError reaches the caller of %s with its code and data', async (name) => {
    const expected = { code: 409, message: 'Sold out', declared: true, data: { since: new Date(5) } }
    expect(await failureOf(client[name]())).toMatchObject(expected)
  })

  test('it is an instance of RpcError, and of no subclass', async () => {
    expect(await client.caught()).toEqual([true, false])
  })

  test('an event keeps its id', async () => {
    const stream = client.latest.$stream()
    expect([await drain(stream), stream.lastEventId]).toEqual([{ events: ['one'] }, '1'])
  })
})

test.for([
  ['POST', 'echo'],
  ['GET', 'ws'],
])("bearerAuth's exception in context keeps its status and challenge (%s)", async ([method, path]) => {
  const response = await fetch(`${server.origin}/guarded/${path}`, { method })
  expect([response.status, response.headers.get('www-authenticate')]).toEqual([401, expect.stringContaining('Bearer')])
  expect(await response.json()).toMatchObject({ code: 401, message: expect.stringMatching(/\w/) })
})

describe("for Arri's clients over HTTP", () => {
  test('a stream that completes sends end, then done', async () => {
    const text = await (await fetch(`${server.origin}/rpc/latest`, { method: 'POST' })).text()
    expect(text.match(/(?<=^event: )\w+/gm)).toEqual(['start', 'message', 'end', 'done'])
  })

  test('a content type that is given twice is that type', async () => {
    const headers = Array(2).fill(['content-type', 'application/json'])
    const response = await fetch(`${server.origin}/rpc/echo`, { method: 'POST', headers, body: '1' })
    expect(await response.json()).toEqual([1, null])
  })
})

describe.for(['/ws', '/durable'])("for Arri's clients at %s", (path) => {
  const call = (name, id, headers = '', body = '') => `ARRIRPC/0.0.8 ${name}\nreq-id: ${id}\n${headers}\n${body}`

  async function connect() {
    const raw = await openRawSocket(`${server.origin}/rpc${path}`)
    onTestFinished(raw.close)
    await raw.next()
    return raw
  }

  test('a header that is repeated with the same value is that header', async () => {
    const { send, next } = await connect()
    send(call('echo', 1, `req-id: 1\na: b\nA: b\n${'content-type: application/json\n'.repeat(2)}`, '7'))
    expect(await next()).toMatch(/SUCCESS.*\[7,"b"\]$/s)
  })

  const STARTED = ['ES_START', 'ES_EVENT'].map((type) => expect.stringContaining(type))
  const REFUSAL = expect.stringContaining('"code":409')

  test("a stream's opening that is repeated is ignored whatever its headers, and any other use of its id is refused", async () => {
    const { send, next } = await connect()
    for (const frame of [call('count', 1, 'a: 1\n'), call('count', 1, 'a: 1\n'), call('count', 1, 'a: 2\n')])
      send(frame)
    expect([await next(), await next()]).toEqual(STARTED)
    for (const frame of [call('count', 1, '', '1'), call('ageing', 1), call('sleep', 2), call('sleep', 2)]) send(frame)
    const replies = [await next(), await next(), await next(), await next()]
    expect(replies).toEqual([REFUSAL, REFUSAL, REFUSAL, expect.stringContaining('slept')])
  })

  test('a peer that uses credit may repeat an opening only unchanged', async () => {
    const { send, next } = await connect()
    const open = (a) => call('count', 1, `edgemux-credit: 1\na: ${a}\n`)
    for (const frame of [open(1), open(1)]) send(frame)
    expect([await next(), await next()]).toEqual(STARTED)
    for (const frame of [open(2), call('sleep', 2)]) send(frame)
    expect([await next(), await next()]).toEqual([REFUSAL, expect.stringContaining('slept')])
  })

  test('maxAge closes the socket once its calls are answered, with no failure and no end', async () => {
    const { send, frames, closed } = await connect()
    for (const frame of [call('sleep', 1), call('ageing', 2)]) send(frame)
    expect((await closed).code).toBe(1012)
    expect(frames.map((frame) => /\S+ (\w+)/.exec(frame)[1])).toEqual(['ES_START', 'ES_EVENT', 'SUCCESS'])

    const again = await connect()
    again.send(call('ageing', 2, 'last-event-id: 1\n'))
    await again.closed
    expect(again.frames.at(-1)).toMatch(/event-id: 2\n\n2$/)
  })
})
