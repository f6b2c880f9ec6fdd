import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { connectMcp } from '../../support/mcp.ts'
import { startRelay } from '../../support/relay.ts'
import { startWorker } from '../../support/workerd.ts'

let worker
let relay
beforeAll(async () => {
  worker = await startWorker('test/transports/mcp/worker.ts', { bindings: { PLACE: 'the edge' } })
  relay = await startRelay(worker.origin)
})
afterAll(() => Promise.all([relay.stop(), worker.stop()]))

const url = (path = 'acme/rpc/mcp') => `${relay.origin}/${path}`
const journal = async () => (await fetch(url('acme/rpc/journal'), { method: 'POST' })).json()
const failureOf = ({ isError, content }) => isError && JSON.parse(content[0].text)
const nest = (depth) => (depth ? [nest(depth - 1)] : 0)
const BOOK = { id: '7', at: '1970-01-01T00:00:00.000Z', copies: '9007199254740993' }

describe.each([
  ['legacy', /^2025-/],
  ['auto', /^2026-/],
])("the SDK's client in workerd, negotiating %s", (mode, revision) => {
  const connect = (headers) => connectMcp(url(), { mode, headers })

  test('learns who the server is, and sees only marked procedures', async () => {
    const { client, tools, call } = await connect()
    expect(client.getNegotiatedProtocolVersion()).toMatch(revision)
    expect(client.getServerVersion()).toMatchObject({ name: 'Library', version: '3' })
    expect(client.getInstructions()).toBe('Books and more')
    expect(tools.books_getBook).toMatchObject({
      description: 'Use it once you know an id',
      inputSchema: { properties: { bookId: { type: 'string', description: 'As on the spine' } }, required: ['bookId'] },
      outputSchema: { properties: { at: { type: 'string', format: 'date-time' } } },
      annotations: { readOnlyHint: true },
    })
    expect(tools).not.toHaveProperty('journal')
    for (const name of ['journal', 'constructor', 'books.getBook']) {
      await expect(call(name)).rejects.toThrow(`There is no tool "${name}"`)
    }
  })

  test('gets a result as structured content and as text', async () => {
    const result = await (await connect()).call('books_getBook', { bookId: '7' })
    expect(result.structuredContent).toEqual(BOOK)
    expect(JSON.parse(result.content[0].text)).toEqual(BOOK)
  })

  test('round-trips values that fit the listed output schemas', async () => {
    const { call } = await connect()
    const tree = { name: 'a', children: [{ name: 'b', children: [] }] }
    const offer = { link: 'https://example.com/ä?q=[1]', price: 19.99 }
    for (const [name, args, content = args] of [
      ['echo_book', BOOK],
      ['echo_tree', tree],
      ['echo_pet', { kind: 'cat', lives: 9 }],
      ['echo_offer', offer],
      ['echo_list', { params: [BOOK.at] }, { result: [BOOK.at] }],
      ['echo_maybe', BOOK, { result: BOOK }],
      ['echo_maybe', undefined, {}],
    ]) {
      expect((await call(name, args)).structuredContent, name).toEqual(content)
    }
    const nothing = await call('nothing')
    expect(nothing.content).toEqual([{ type: 'text', text: 'OK' }])
    expect(nothing.structuredContent).toBeUndefined()
  })

  test('is refused by the middleware that refuses HTTP, before its arguments are looked at', async () => {
    const overHttp = await (await fetch(url('acme/rpc/who-am-i'), { method: 'POST' })).json()
    expect(overHttp).toEqual({ code: 401, message: 'Sign in first' })
    expect(failureOf(await (await connect()).call('whoAmI', { shout: 'no boolean' }))).toEqual(overHttp)
  })

  test('reaches the handler with its headers, the context and env, and gets the headers that it sets', async () => {
    let headers
    async function spy(...args) {
      const response = await fetch(...args)
      if (args[1].body?.includes('tools/call')) headers = response.headers
      return response
    }
    const { call } = await connectMcp(url(), { mode, headers: { authorization: 'Bearer ada' }, fetch: spy })
    const { structuredContent } = await call('whoAmI', { shout: true })
    expect(structuredContent).toEqual({ user: 'ada', tenant: 'acme', place: 'the edge', transport: 'mcp' })
    expect([headers.get('x-served-to'), headers.getSetCookie()]).toEqual(['ada', ['seen=1']])
  })

  test('gets failures as tool errors', async () => {
    const { call } = await connect()
    const declared = failureOf(await call('books_getBook', { bookId: '8' }))
    expect(declared).toEqual({ code: 404, message: 'No such book', data: { bookId: '8' } })
    const invalid = failureOf(await call('echo_book', { ...BOOK, at: '2030-02-30T00:00:00Z' }))
    expect(invalid).toMatchObject({ code: 400, message: expect.stringContaining('at: Expected an RFC 3339 time') })
    expect(failureOf(await call('throws'))).toEqual({ code: 500, message: 'Internal server error' })
    await expect.poll(() => worker.logs.join()).toContain('swordfish')
  })

  test('has params held to exactly maxDepth', async () => {
    const { call } = await connect()
    expect((await call('echo_anything', { value: nest(3) })).structuredContent).toEqual({ value: nest(3) })
    expect(failureOf(await call('echo_anything', { value: nest(4) })).message).toContain('maxDepth (4)')
  })

  test('has work finished after the reply', async () => {
    await (await connect()).call('later', { tag: mode })
    await expect.poll(journal).toContain(`later ${mode}`)
  })

  test('fires the signal of a call that it leaves', async () => {
    const { client, call } = await connect()
    const controller = new AbortController()
    const outcome = call('hang', { tag: mode }, { signal: controller.signal }).catch(() => 'rejected')
    await expect.poll(journal).toContain(`started ${mode}`)
    // Before 2026 a cancellation is a request of its own, which a server without sessions cannot match to the call.
    if (mode === 'legacy') await client.close()
    else controller.abort()
    expect(await outcome).toBe('rejected')
    await expect.poll(journal).toContain(`aborted ${mode}`)
  })
})

describe('the endpoint', () => {
  const message = (name, args, id = 1) => ({
    jsonrpc: '2.0',
    id,
    method: 'tools/call',
    params: { name, arguments: args },
  })
  const PLAIN = JSON.stringify(message('nothing'))

  async function post(body, headers = {}, path = undefined) {
    const response = await fetch(url(path), {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'application/json, text/event-stream', ...headers },
      body,
      duplex: 'half',
    })
    return { status: response.status, body: await response.json() }
  }
  const refusal = (status, text) => ({ status, body: { error: { message: expect.stringContaining(text) } } })

  test('admits its own origin and listed ones only', async () => {
    for (const origin of [relay.origin, 'https://friend.example']) {
      expect((await post(PLAIN, { origin })).status).toBe(200)
    }
    for (const origin of ['https://stranger.example', 'null']) {
      expect(await post(PLAIN, { origin })).toMatchObject(refusal(403, `The origin ${origin} is not allowed`))
    }
  })

  test('answers with the status of a context that throws', async () => {
    expect(await post(PLAIN, {}, 'closed/rpc/mcp')).toMatchObject(refusal(401, 'This tenant is closed'))
    expect((await fetch(url('closed/rpc/mcp'), { method: 'POST' })).headers.get('www-authenticate')).toBe('Bearer')
  })

  test('alone serves a procedure that is only a tool', async () => {
    expect((await post(JSON.stringify(message('toolOnly')))).body.result.structuredContent).toEqual({ ok: true })
    expect(await post('', {}, 'acme/rpc/tool-only')).toMatchObject({ status: 405, body: { code: 405 } })
  })

  test('counts the bytes of a body, also of a chunked one', async () => {
    const body = JSON.stringify(message('echo_anything', { value: '€'.repeat(1400) }))
    expect(await post(body)).toMatchObject(refusal(413, 'maxBodyBytes (4096)'))
    expect(await post(new Blob([body]).stream())).toMatchObject(refusal(413, 'maxBodyBytes (4096)'))
    expect((await post(new Blob([PLAIN]).stream())).status).toBe(200)
  })

  test('refuses large headers, and deep JSON anywhere in a message', async () => {
    expect(await post(PLAIN, { 'x-pad': 'x'.repeat(2048) })).toMatchObject(refusal(431, 'maxHeaderBytes (2048)'))
    expect(await post(`{"id":${'['.repeat(2000)}${']'.repeat(2000)}}`)).toMatchObject(refusal(400, 'maxDepth (4)'))
  })

  test('answers a batch, up to maxInFlight', async () => {
    const batch = (length) => JSON.stringify(Array.from({ length }, (_, id) => message('nothing', {}, id)))
    expect((await post(batch(3))).body.map(({ id }) => id)).toEqual([0, 1, 2])
    expect(await post(batch(4))).toMatchObject(refusal(429, 'maxInFlight (3)'))
  })

  test.each([
    ['repeats an id', [message('nothing'), message('nothing')]],
    [
      'cancels its own call',
      [message('nothing'), { jsonrpc: '2.0', method: 'notifications/cancelled', params: { requestId: 1 } }],
    ],
  ])('refuses a batch that %s', async (_, batch) => {
    expect(await post(JSON.stringify(batch))).toMatchObject(refusal(400, 'batch'))
  })

  test('reads a byte-order mark kindly, and names what is wrong with other bodies', async () => {
    expect((await post(`\uFEFF${PLAIN}`)).status).toBe(200)
    expect(await post('{')).toMatchObject({ status: 400, body: { error: { code: -32700 } } })
    expect(await post('')).toMatchObject(refusal(400, 'The body is empty'))
    expect(await post('null')).toMatchObject(refusal(400, 'JSON-RPC'))
    expect(await post(Buffer.from('"é"', 'latin1'))).toMatchObject(refusal(400, 'UTF-8'))
    expect(await post(PLAIN, { 'content-type': 'text/plain' })).toMatchObject(refusal(415, 'application/json'))
  })

  test('does not turn a number that is too large into null', async () => {
    const { body } = await post(JSON.stringify(message('echo_anything', { value: 0.5 })).replace('0.5', '1e999'))
    expect(failureOf(body.result)).toEqual({ code: 400, message: 'Invalid params: a number is too large' })
  })

  test.each(['GET', 'DELETE'])('answers %s with 405', async (method) => {
    const response = await fetch(url(), { method })
    expect([response.status, response.headers.get('allow')]).toEqual([405, 'POST'])
  })
})
