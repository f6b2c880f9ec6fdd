import { createRouter, pushStream, withId } from 'edgemux'
import { createClient } from 'edgemux/client'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import WebSocket from 'ws'
import { rpc } from '../support/dispatch.ts'
import { reply, startMock } from '../support/mock-server.ts'
import { startNode } from '../support/node.ts'
import { drain, failureOf } from '../support/outcomes.ts'
import { startRelay } from '../support/relay.ts'

const gates = []
const router = createRouter({
  ping: rpc.procedure({ handler: ({ transport }) => transport }),
  cookie: rpc.procedure({ handler: ({ header }) => header('cookie') }),
  gated: rpc.procedure({ handler: ({ header }) => new Promise((open) => gates.push(() => open(header('cookie')))) }),
  step: rpc.stream({
    handler: ({ lastEventId = '0', header, transport }) =>
      pushStream(({ push }) => push(withId([lastEventId, header('cookie') ?? transport], `${+lastEventId + 1}`))),
  }),
})
const server = await startNode(router)
afterAll(server.stop)

function connect(options) {
  const client = createClient({ baseUrl: `${server.origin}/rpc`, backoff: { min: 2, max: 10 }, ...options })
  onTestFinished(client.$close)
  return client
}

function hearWarnings() {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  return () => warn.mock.calls.flat()
}

test('a later header replaces an earlier one, however each is spelled', async () => {
  const interceptors = [({ headers, next }) => next({ headers: { ...headers, cookie: 'fresh' } })]
  const cookieOf = (options, headers) => connect(options).cookie(undefined, { headers })
  expect(await cookieOf({ headers: { Cookie: 'shared' } }, { cookie: 'own' })).toBe('own')
  expect(await cookieOf({ headers: { Cookie: 'shared' } }, { cookie: null })).toBeUndefined()
  expect(await cookieOf({ headers: { cookie: 'shared' }, interceptors }, { Cookie: 'own' })).toBe('fresh')
})

describe('a wrong baseUrl is named', () => {
  test.for(['/api', '/rpc/v2'])('where %s is not the mount path, without its query', async (path) => {
    const { code, message } = await failureOf(connect({ baseUrl: `${server.origin}${path}?key=secret` }).ping())
    expect([code, message]).toEqual([404, expect.stringContaining(`${server.origin}${path}/ping`)])
    expect(message).not.toContain('secret')
  })

  test('where nothing answers', async () => {
    const relay = Object.assign(await startRelay(server.origin), { refusing: true })
    onTestFinished(relay.stop)
    const { reason, message } = await failureOf(connect({ baseUrl: relay.origin }).ping())
    // The reset may come before or after the connection is made.
    expect([reason, message]).toEqual([
      expect.stringMatching(/^(connection|unreachable)$/),
      expect.stringContaining(`${relay.origin}/ping`),
    ])
  })

  test("where an app's page answers every path", async () => {
    const http = (_, response) => response.writeHead(200, { 'content-type': 'text/html' }).end('<!doctype html>')
    const { client, baseUrl } = await startMock({ http })
    const expected = { reason: 'malformed', message: `HTTP 200 from ${baseUrl}/ping: <!doctype html>` }
    expect([await failureOf(client.ping()), (await drain(client.ping.$stream())).error]).toMatchObject([
      expected,
      expected,
    ])
  })

  test.for([undefined, '/rpc', 'localhost:8787/rpc', new Request('http://127.0.0.1/rpc')])(
    'where %s is no address',
    async (baseUrl) => {
      const message = expect.stringContaining(`baseUrl must be a URL such as https://example.com/rpc, not "${baseUrl}"`)
      expect(await failureOf(connect({ baseUrl }).ping())).toMatchObject({ code: 400, message })
      expect(await failureOf(connect({ baseUrl }).ping.$notify())).toMatchObject({ message })
    },
  )
})

test('a URL is a baseUrl, and its fragment is left out', async () => {
  const client = connect({ baseUrl: new URL('/rpc/#top', server.origin) })
  expect([await client.ping(), await client.ping(undefined, { transport: 'ws' })]).toEqual(['http', 'ws'])
})

describe('onFallback', () => {
  test('names the socket of a forgotten wsAdapter, by default in a warning', async () => {
    const warnings = hearWarnings()
    const http = (_, response) => response.end('1')
    const { client, baseUrl } = await startMock({ http }, { transport: 'ws' })
    expect(await Promise.all([client.a(), client.b()])).toEqual([1, 1])
    await client.c()
    const address = `${baseUrl.replace('http', 'ws')}/ws`
    expect(warnings()).toEqual([expect.stringMatching(new RegExp(`over HTTP.* ${address} .*wsAdapter`))])
  })

  test('hears once of each outage, and $reconnect brings a stream back to the socket', async () => {
    const relay = await startRelay(server.origin)
    onTestFinished(relay.stop)
    const onFallback = vi.fn()
    const client = connect({ transport: 'ws', wsConnectionUrl: `${relay.origin}/rpc/ws`, onFallback })
    const stream = client.step.$stream()
    for (const outage of [1, 2]) {
      expect((await stream.next()).value[1]).toBe('ws')
      relay.refusing = true
      relay.cut()
      expect((await stream.next()).value[1]).toBe('http')
      const { accepted } = relay
      await expect.poll(async () => (await client.ping()) === 'http' && relay.accepted > accepted + 2).toBe(true)
      expect(onFallback.mock.calls).toMatchObject(Array(outage).fill([{ code: 0, reason: 'unreachable' }]))
      relay.refusing = false
      client.$reconnect()
    }
  })
})

describe('$reconnect', () => {
  function signedIn() {
    const jar = { cookie: 'ada' }
    const sockets = []
    class WithCookie extends WebSocket {
      constructor(url) {
        super(url, { headers: { ...jar } })
        sockets.push(this)
      }
    }
    return { jar, sockets, client: connect({ transport: 'ws', WebSocket: WithCookie }) }
  }

  test('gives later calls and streams the cookies of now, and closes the old socket after its last call', async () => {
    const { jar, sockets, client } = signedIn()
    const statuses = []
    const [call, stream] = [client.gated(), client.step.$stream()]
    expect((await stream.next()).value).toEqual(['0', 'ada'])
    client.$onStatus((status) => statuses.push(status))
    jar.cookie = 'bob'
    client.$reconnect()
    expect([await client.cookie(), (await stream.next()).value]).toEqual(['bob', ['1', 'bob']])
    expect(sockets.map(({ readyState }) => readyState)).toEqual([WebSocket.OPEN, WebSocket.OPEN])
    gates.pop()()
    expect(await call).toBe('ada')
    await expect.poll(() => sockets.map(({ readyState }) => readyState)).toEqual([WebSocket.CLOSED, WebSocket.OPEN])
    expect(statuses).toEqual(['reconnecting', 'open'])
  })

  test('may be called again and again, also while the socket opens', async () => {
    const { jar, sockets, client } = signedIn()
    const call = client.cookie()
    for (jar.cookie of ['bob', 'cyd']) client.$reconnect()
    expect(await call).toBe('cyd')
    await expect.poll(() => sockets.filter(({ readyState }) => readyState !== WebSocket.CLOSED)).toHaveLength(1)
  })

  test('and then $close() closes the old socket too', async () => {
    const { sockets, client } = signedIn()
    const call = failureOf(client.gated())
    await client.ping()
    client.$reconnect()
    client.$close()
    expect((await call).reason).toBe('closed')
    await expect.poll(() => sockets.map(({ readyState }) => readyState)).toEqual([WebSocket.CLOSED, WebSocket.CLOSED])
  })

  test('opens no socket for a client that uses none', async () => {
    const client = connect()
    client.$reconnect()
    expect([await client.ping(), client.$status]).toEqual(['http', 'idle'])
  })
})

describe('what would be dropped is told', () => {
  test('an unknown option, or one of another form, once', async () => {
    const warnings = hearWarnings()
    const client = connect({ credentials: 'include', backoff: 500, timeout: undefined })
    for (const _ of [1, 2]) await client.ping(undefined, { keepalive: true, timeout: Number.NaN, signal: null })
    expect(warnings()).toEqual([
      'edgemux: The option "backoff" takes the type object',
      'edgemux: A client has no option "credentials"',
      'edgemux: A call has no option "keepalive"',
      'edgemux: The option "timeout" takes the type number',
    ])
  })

  test('a header that a server takes only from the upgrade', async () => {
    const warnings = hearWarnings()
    const client = connect({ headers: { Cookie: 'a=1' } })
    expect([await client.cookie(), warnings()]).toEqual(['a=1', []])
    await client.cookie(undefined, { transport: 'ws' })
    expect(warnings()).toEqual([expect.stringContaining('header cookie')])
  })

  test.for([
    ['transfer-encoding', { headers: { 'transfer-encoding': 'chunked' } }],
    ['expect', { headers: { expect: '100-continue' } }],
    ['signal', { signal: new AbortController() }],
  ])('%s is refused by name', async ([name, options]) => {
    const { code, message } = await failureOf(connect().ping(undefined, options))
    expect([code, message]).toEqual([400, expect.stringContaining(name)])
  })
})

test('an event that no start preceded opens its stream', async () => {
  const call = ({ id }, socket) => [reply('ES_EVENT', id, '1'), reply('ES_END', id)].map((frame) => socket.send(frame))
  const stream = (await startMock({ call }, { transport: 'ws' })).client.any.$stream()
  expect([await stream.opened, await drain(stream)]).toEqual([undefined, { events: [1] }])
})
