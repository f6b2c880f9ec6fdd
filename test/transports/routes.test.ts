import { once } from 'node:events'
import { request } from 'node:http'
import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { startWorker } from '../support/workerd.ts'
import inNode from './routes-worker.ts'

let worker
beforeAll(async () => {
  worker = await startWorker('test/transports/routes-worker.ts')
})
afterAll(() => worker.stop())

const HEADERS = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' }
const urlOf = (app, path) => `${worker.origin}${path}${path.includes('?') ? '&' : '?'}app=${app}`
const ask = (app, path, init) => fetch(urlOf(app, path), init)
const post = (app, path, body, headers) =>
  ask(app, path, { method: 'POST', body, headers: { ...HEADERS, ...headers }, duplex: 'half' })
const outcome = async (pending) => {
  const response = await pending
  return [response.status, await response.json()]
}
const journal = async () => (await post('plain', '/rpc/journal')).json()
const toolCall = (text) =>
  JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name: 'echo', arguments: { text } } })
const toolResult = (text) => [200, { result: { structuredContent: { text } } }]

describe('mounts', () => {
  test.for([
    ['root', ''],
    ['slash', '/rpc'],
    ['star', '/rpc'],
    ['star', '/rpc/acme'],
    ['onlyStar', ''],
    ['innerStar', '/acme/rpc'],
    ['unicode', '/caf%C3%A9'],
    ['pattern', '/a%2Fb/rpc'],
    ['longPattern', '/a/b%2F%2F%25/%C3%A9/rpc'],
    ['nested', '/api/v1/rpc'],
    ['loose', '/rpc'],
    ['shortened', '/app/rpc'],
    ['lengthened', '/rpc'],
    ['linear', '/acme/rpc'],
    ['patterns', '/acme/rpc'],
    ['mounted', '/outer/rpc'],
    ['usual', '/rpc'],
  ])('every adapter of the app "%s" answers at "%s"', async ([app, base]) => {
    const text = 'a/b%2F é?'
    const client = createClient({ baseUrl: urlOf(app, base), onFallback: (error) => expect.fail(error.message) })
    onTestFinished(() => client.$close())
    for (const transport of ['http', 'ws']) expect(await client.echo({ text }, { transport })).toEqual({ text })
    expect(await outcome(ask(app, `${base}/texts/${encodeURIComponent(text)}`))).toEqual([200, { text }])
    expect(await outcome(post(app, `${base}/mcp`, toolCall(text)))).toMatchObject(toolResult(text))
    expect(await (await ask(app, `${base}/__explorer`)).text()).toContain('API explorer')
    expect((await ask(app, `${base}/ws`)).status).toBe(426)
    expect((await ask(app, `${base}/echo`)).headers.get('allow')).toBe('POST')

    // Hono's mount() hides its prefix from the app inside, which needs `basePath` to know it.
    const described = app === 'mounted' ? '/rpc' : base
    const { procedures } = await (await ask(app, `${base}/__definition`)).json()
    expect(procedures.echo.path).toBe(`${described}/echo`)
    expect((await (await ask(app, `${base}/openapi.json`)).json()).paths).toHaveProperty([`${described}/echo`])
  })

  test('an address that a star makes two procedures runs neither', async () => {
    const message = expect.stringMatching(/both notes.echo and echo. Mount the adapter without/)
    expect(await outcome(post('star', '/rpc/notes/echo', '{"text":""}'))).toEqual([500, { code: 500, message }])
    expect(await journal()).toEqual([message])
  })

  test('an escaped letter reaches the same procedure, and the same guard', async () => {
    expect(await outcome(post('guarded', '/rpc/%65cho', '{"text":"a"}'))).toEqual([200, { text: 'a' }])
    expect((await post('guarded', '/rpc/%6Eotes/echo', '{"text":"a"}')).status).toBe(401)
    expect((await post('guarded', '/rpc/notes%2Fecho', '{"text":"a"}')).status).toBe(404)
  })

  test('wsAdapter says what to use in its place on Node', async () => {
    const upgrade = new Request('http://localhost/rpc/ws?app=plain', { headers: { upgrade: 'websocket' } })
    expect(await outcome(inNode.fetch(upgrade))).toMatchObject([500, { message: expect.stringContaining('wsHooks') }])
  })
})

describe('methods', () => {
  test.for([
    ['/texts/a', 200],
    ['/notes/read?text=a', 200],
    ['/notes/read', 400],
    ['/echo', 405],
    ['/missing', 404],
    ['/ws', 426],
    ['/mcp', 405],
    ['/openapi.json', 200],
    ['/__explorer', 200],
  ])('HEAD at %s is %i, as GET is', async ([path, status]) => {
    const [head, get] = await Promise.all(['HEAD', 'GET'].map((method) => ask('star', `/rpc${path}`, { method })))
    expect([head.status, get.status]).toEqual([status, status])
    expect(head.headers.get('content-type')).toBe(get.headers.get('content-type'))
  })

  test('HEAD ends the stream that it starts', async () => {
    const { status, headers } = await ask('plain', '/rpc/idle', { method: 'HEAD' })
    expect([status, headers.get('content-type')]).toEqual([200, 'text/event-stream'])
    await expect.poll(journal).toEqual(['idle ended'])
  })

  test('HEAD opens no socket', async () => {
    const upgrade = new Request('http://localhost/rpc/ws?app=plain', {
      method: 'HEAD',
      headers: { upgrade: 'websocket' },
    })
    expect((await inNode.fetch(upgrade)).status).toBe(426)
  })

  test.for(['echo', 'mcp'])('OPTIONS at %s is left to a route that follows, and is else 405', async (path) => {
    expect((await ask('plain', `/rpc/${path}?preflight=1`, { method: 'OPTIONS' })).status).toBe(204)
    const { status, headers } = await ask('plain', `/rpc/${path}`, { method: 'OPTIONS' })
    expect([status, headers.get('allow')]).toEqual([405, 'POST'])
  })

  test.for(['ws', 'openapi.json', '__explorer'])('POST at %s is 404', async (path) => {
    expect((await post('star', `/rpc/${path}`)).status).toBe(404)
  })
})

describe('behind middleware', () => {
  const text = 'café \ufffd'

  test.for(['json', 'bytes', 'blob', 'form', 'clone', 'usual'])('a body read as %s arrives whole', async (app) => {
    const body = JSON.stringify({ text })
    for (const sent of [body, `\ufeff${body}`, new Blob([body]).stream()]) {
      expect(await outcome(post(app, '/rpc/echo', sent))).toEqual([200, { text }])
    }
    const asForm = { 'content-type': 'application/x-www-form-urlencoded' }
    expect(await outcome(post(app, '/rpc/echo', body, asForm))).toEqual([200, { text }])
    expect(await outcome(post(app, '/rpc/mcp', toolCall(text)))).toMatchObject(toolResult(text))
  })

  test.for(['json', 'bytes'])('bytes that are not UTF-8 are never garbled by a read as %s', async (app) => {
    const body = Buffer.from('{"text":"café"}', 'latin1')
    const message = expect.stringContaining('cannot be read as UTF-8')
    expect(await outcome(post(app, '/rpc/echo', body))).toEqual([400, { code: 400, message }])
    const declared = { 'content-type': 'application/json; charset=iso-8859-1' }
    expect(await outcome(post(app, '/rpc/echo', body, declared))).toEqual([200, { text: 'café' }])
  })

  test.for(['raw', 'locked'])("a body that is %s and not kept is the server's fault", async (app) => {
    const message = expect.stringContaining('Have it read c.req.arrayBuffer()')
    expect(await outcome(post(app, '/rpc/echo', '{"text":""}'))).toEqual([500, { code: 500, message }])
    expect(await outcome(post(app, '/rpc/mcp', toolCall('')))).toMatchObject([500, { error: { message } }])
    expect(await journal()).toEqual([message, message])
  })

  test('an empty body loses nothing by being taken', async () => {
    expect(await outcome(post('raw', '/rpc/journal', ''))).toEqual([200, []])
  })

  test('a body that was replaced is the one that counts', async () => {
    expect(await outcome(post('replaced', '/rpc/echo?times=2', '{"text":"short"}'))).toEqual([
      200,
      { text: 'longlong' },
    ])
    expect((await post('replaced', '/rpc/mcp?times=300', toolCall('short'))).status).toBe(413)
  })

  test.for(['plain', 'usual'])('an upgrade and its refusal have the headers that were set, in "%s"', async (app) => {
    const socket = new WebSocket(urlOf(app, '/rpc/ws'))
    const [[{ headers }]] = await Promise.all([once(socket, 'upgrade'), once(socket, 'open')])
    socket.close()
    expect(headers['set-cookie']).toEqual(['seen=1'])
    const [refusal] = await once(request(urlOf(app, '/rpc/ws?refuse=1')).end(), 'response')
    expect([refusal.resume().statusCode, refusal.headers['set-cookie']]).toEqual([401, ['seen=1']])
  })
})
