import { createHash, randomBytes, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { Agent, request } from 'node:http'
import { text } from 'node:stream/consumers'
import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { failureOf } from '../../support/outcomes.ts'
import { startRelay } from '../../support/relay.ts'
import { startWorker } from '../../support/workerd.ts'

let worker
let relay
let direct
let baseUrl
let client
beforeAll(async () => {
  const options = { r2Buckets: ['FILES'], unsafeDirectSockets: [{ host: '127.0.0.1' }] }
  worker = await startWorker('test/features/bodies/worker.ts', options)
  direct = (await worker.miniflare.unsafeGetDirectURL('app')).origin
  relay = await startRelay(direct)
  baseUrl = `${relay.origin}/rpc`
  client = createClient({ baseUrl, backoff: { min: 1 } })
})
afterAll(() => Promise.all([relay.stop(), worker.stop()]))

const PART = 5 * 1024 * 1024
const BYTES = randomBytes(2 * PART + 7)
const newName = () => ({ name: randomUUID() })
const hashOf = (bytes) => createHash('sha256').update(new Uint8Array(bytes)).digest('hex')
const streamOf = (bytes) => new Blob([bytes]).stream()

async function expectStored(file, bytes) {
  const response = await client.download(file)
  expect([response.headers.get('x-name'), hashOf(await response.arrayBuffer())]).toEqual([file.name, hashOf(bytes)])
}

describe('a body goes into R2', () => {
  test.for(['put', 'store'])('through %s with a length', async (way) => {
    const file = newName()
    expect(await client[way](file, { body: BYTES })).toBe(BYTES.length)
    await expectStored(file, BYTES)
  })

  test.for([7, PART, BYTES.length])('through storeBody without one, at %i bytes', async (length) => {
    const [file, bytes] = [newName(), BYTES.subarray(0, length)]
    expect(await client.store(file, { body: streamOf(bytes) })).toBe(length)
    await expectStored(file, bytes)
  })

  test('when it is empty', async () => {
    expect(await client.put(newName(), { body: '' })).toBe(0)
    expect(await client.store(newName(), { body: streamOf('') })).toBe(0)
  })

  test('from any HTTP client, at a REST path', async () => {
    const response = await fetch(`${baseUrl}/files/a%20b`, { method: 'PUT', body: '{"name":"c"}' })
    expect([response.status, await response.json()]).toEqual([201, 12])
    await expectStored({ name: 'a b' }, Buffer.from('{"name":"c"}'))
  })
})

describe('nothing is stored, signal fires and onError hears nothing', () => {
  async function expectGivenUp(file) {
    await expect.poll(() => client.journal(file)).toEqual(['started', 'aborted', 'finally'])
    expect([await client.exists(file), await client.reported()]).toEqual([false, []])
  }

  test('where a body without a length outgrows maxBytes', async () => {
    const file = newName()
    expect((await failureOf(client.small(file, { body: streamOf(BYTES) }))).code).toBe(413)
    await expectGivenUp(file)
  })

  test('where the client aborts', async () => {
    const [file, controller] = [newName(), new AbortController()]
    const body = new ReadableStream({ start: (chunks) => chunks.enqueue(BYTES) })
    const outcome = failureOf(client.store(file, { body, signal: controller.signal }))
    await expect.poll(() => client.journal(file)).toEqual(['started'])
    controller.abort('enough')
    expect(await outcome).toBe('enough')
    await expectGivenUp(file)
  })

  test.for([
    ['put', 'end', { 'content-length': 2000 }],
    ['put', 'resetAndDestroy', { 'content-length': 2000 }],
    ['store', 'end', {}],
  ])('where %s meets the %s of its connection', async ([way, ending, headers]) => {
    const file = newName()
    const sending = request(`${direct}/rpc/${way}?name=${file.name}`, { method: 'POST', headers, agent: false })
    sending.on('error', () => {}).write(BYTES.subarray(0, 1000))
    onTestFinished(() => void sending.destroy())
    await expect.poll(() => client.journal(file)).toEqual(['started'])
    sending.socket[ending]()
    await expectGivenUp(file)
  })
})

test.for([
  ['ignore', {}, 200],
  ['sniff', {}, 200],
  ['small?name=a', {}, 413],
  ['store', {}, 400],
  ['store?name=a', { authorization: 'expired' }, 401],
])(
  'the answer of %s to a body that it leaves unread is heard, and the connection kept',
  async ([path, headers, status]) => {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 })
    onTestFinished(() => agent.destroy())
    const sockets = new Set()
    for (const framing of [{ 'content-length': BYTES.length }, { 'transfer-encoding': 'chunked' }, {}]) {
      const sending = request(`${direct}/rpc/${path}`, { method: 'POST', agent, headers: { ...headers, ...framing } })
      const [response] = await once(sending.end(BYTES), 'response')
      sockets.add(sending.socket)
      await text(response)
      expect(response.statusCode).toBe(status)
    }
    expect(sockets.size).toBe(1)
  },
)

test.for(['text/plain', 'multipart/form-data; boundary=a', ''])(
  'a post of "%s" from another origin is refused',
  async (type) => {
    const file = newName()
    const init = { method: 'POST', body: new Blob(['x'], { type }), headers: { origin: 'https://other.example' } }
    expect((await fetch(`${baseUrl}/store?name=${file.name}`, init)).status).toBe(403)
    expect(await client.journal(file)).toEqual([])
  },
)

test('a body that middleware has read is a 500 that says so', async () => {
  const error = await failureOf(createClient({ baseUrl: `${direct}/read` }).ignore(undefined, { body: 'x' }))
  expect(error).toMatchObject({ code: 500, message: expect.stringContaining('Middleware read a body') })
})

describe('a retry', () => {
  test('sends a Blob again, and never a stream', async () => {
    const [blob, stream] = [newName(), newName()]
    expect((await failureOf(client.busy(blob, { body: new Blob(['a']), retry: 1 }))).code).toBe(429)
    expect((await failureOf(client.busy(stream, { body: streamOf('a'), retry: 1 }))).code).toBe(429)
    expect([await client.journal(blob), await client.journal(stream)]).toEqual([['a', 'a'], ['a']])
  })

  test("by an interceptor is refused a stream's second sending", async () => {
    const [file, again] = [newName(), ({ next }) => next().catch(() => next())]
    const error = await failureOf(createClient({ baseUrl, interceptors: [again] }).busy(file, { body: streamOf('a') }))
    expect([error.code, error.message]).toEqual([400, expect.stringContaining('only once')])
    expect(await client.journal(file)).toEqual(['a'])
  })
})

describe('a raw response', () => {
  const file = newName()
  beforeAll(() => client.put(file, { body: '0123456789' }))

  test('keeps its status, range and headers, beside those that were set for it', async () => {
    const response = await client.download.$get(file, { headers: { range: 'bytes=2-4' } })
    expect([response.status, await response.text()]).toEqual([206, '234'])
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-range': 'bytes 2-4/10',
      'content-length': '3',
      'x-set': 'by setHeader',
      'access-control-allow-origin': '*',
    })
    expect(response.headers.getSetCookie().sort()).toEqual(['a=1', 'b=2'])
  })

  test('answers HEAD without its body, which is cancelled', async () => {
    const response = await fetch(client.download.$url(file), { method: 'HEAD' })
    expect([response.status, response.headers.get('content-length'), await response.text()]).toEqual([200, '10', ''])
    const endless = newName()
    await fetch(client.endless.$url(endless), { method: 'HEAD' })
    await expect.poll(() => client.journal(endless)).toEqual(['cancelled'])
  })

  test('may be a redirect, which is not followed', async () => {
    const { status, headers } = await client.moved()
    expect([status, headers.get('location')]).toEqual([307, 'http://127.0.0.1/elsewhere'])
  })

  test('may be made from the body', async () => {
    const bytes = BYTES.subarray(0, 200_000)
    expect(hashOf(await (await client.mirror(undefined, { body: bytes })).arrayBuffer())).toBe(hashOf(bytes))
  })

  test('gives way to a thrown error', async () => {
    expect(await failureOf(client.download(newName()))).toMatchObject({ code: 404, message: 'No such file' })
    const overruled = newName()
    expect((await failureOf(client.overruled(overruled))).code).toBe(403)
    await expect.poll(() => client.journal(overruled)).toEqual(['cancelled'])
  })

  test("stops at the call's signal", async () => {
    const [endless, controller] = [newName(), new AbortController()]
    const response = await client.endless(endless, { signal: controller.signal })
    const outcome = failureOf(response.text())
    controller.abort()
    expect((await outcome).name).toBe('AbortError')
    await expect.poll(() => client.journal(endless)).toEqual(['cancelled'])
  })
})
