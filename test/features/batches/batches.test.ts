import { once } from 'node:events'
import { serve } from '@hono/node-server'
import { createRouter } from 'edgemux'
import { createClient } from 'edgemux/client'
import { batchAdapter } from 'edgemux/http'
import { decodeMessage, encodeMessage } from 'edgemux/messages'
import { tracing } from 'edgemux/tracing'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { cookieSettersOf } from '../../../src/features/batches/cookies.ts'
import { drain, failureOf } from '../../support/outcomes.ts'
import { startRelay } from '../../support/relay.ts'
import { startWorker } from '../../support/workerd.ts'
import app from './app.ts'

const relays = {}
let worker
let node
beforeAll(async () => {
  worker = await startWorker('test/features/batches/app.ts')
  node = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false })
  await once(node, 'listening')
  relays.workerd = await startRelay(worker.origin)
  relays.Node = await startRelay(`http://127.0.0.1:${node.address().port}`)
})
afterAll(async () => {
  await Promise.all(Object.values(relays).map((relay) => relay.stop()))
  node.close().closeAllConnections()
  await worker.stop()
})

const newTag = () => crypto.randomUUID()
const texts = (count, length = 0) => Array.from({ length: count }, (_, n) => `${n}é`.padEnd(length))

describe.for(['workerd', 'Node'])('in %s', (host) => {
  /** `sent` has the size of each batch, and the path of each other request. `observer` sends calls singly. */
  function connect(mount = 'rpc', options = {}) {
    const { origin, target } = relays[host]
    const sent = []
    const cookies = []
    const client = createClient({
      baseUrl: `${origin}/${mount}`,
      batch: true,
      async fetch(url, init) {
        sent.push(url.endsWith('/_batch') ? init.body.split('\x1e').length : url.split(/[/?]/)[4])
        const response = await fetch(url, init)
        cookies.push(...response.headers.getSetCookie())
        return response
      },
      ...options,
    })
    onTestFinished(() => client.$close())
    return { client, sent, cookies, observer: createClient({ baseUrl: `${target}/plain` }) }
  }

  test('the calls of a turn share a request, each with its own outcome', async () => {
    const { client, sent } = connect('rpc', { headers: async () => ({ 'x-shared': 'all' }) })
    const [a, b, moment, invalid, unknown] = await Promise.all([
      client.who(undefined, { headers: { 'x-own': 'a' } }),
      client.who(),
      client.moment(),
      failureOf(client.echo(5)),
      failureOf(client.missing()),
    ])
    expect(b).toEqual({ shared: 'all', request: a.request })
    expect([a.own, moment, invalid.code, unknown.code]).toEqual(['a', new Date(5), 400, 404])
    expect(sent).toEqual([5])
  })

  test("a call never runs in another user's context", async () => {
    const { client, sent } = connect()
    const users = ['ada', 'ada', 'bob', undefined]
    const seen = await Promise.all(users.map((authorization) => client.who(undefined, { headers: { authorization } })))
    expect([seen.map(({ user }) => user), sent]).toEqual([users, [2, 1, 1]])
  })

  test('a slow call delays no other', async () => {
    const [{ client, sent, observer }, first, second] = [connect(), newTag(), newTag()]
    const calls = [client.gated(first), client.gated(second), client.echo('quick')]
    expect(await calls[2]).toBe('quick')
    await observer.note({ tag: second })
    expect(await calls[1]).toBe(second)
    await observer.note({ tag: first })
    expect([await calls[0], sent]).toEqual([first, [3]])
  })

  test('a cancelled call fails at once, and its handler is told once the others are answered', async () => {
    const [{ client, observer }, left, kept, controller] = [connect(), newTag(), newTag(), new AbortController()]
    const calls = [failureOf(client.gated(left, { signal: controller.signal })), client.gated(kept)]
    await expect.poll(() => observer.journal(left)).toEqual(['started'])
    controller.abort('enough')
    expect(await calls[0]).toBe('enough')
    await observer.note({ tag: kept })
    expect(await calls[1]).toBe(kept)
    await expect.poll(() => observer.journal(left)).toEqual(['started', 'aborted'])
    expect(await observer.journal(kept)).toEqual(['started', 'ran'])
  })

  test('a call that is cancelled within its turn is left out', async () => {
    const [{ client, sent }, controller] = [connect(), new AbortController()]
    const calls = [failureOf(client.echo('a', { signal: controller.signal })), client.echo('b')]
    controller.abort('enough')
    expect([await Promise.all(calls), sent]).toEqual([['enough', 'b'], [1]])
  })

  test('a cut link fails what is unanswered, and only a call with retry is sent again', async () => {
    const [{ client, sent, observer }, plain, retried] = [connect('rpc', { backoff: { min: 1 } }), newTag(), newTag()]
    const calls = [failureOf(client.gated(plain)), client.gated(retried, { retry: 1 })]
    await client.echo('quick')
    relays[host].cut()
    expect(await calls[0]).toMatchObject({ code: 0, reason: 'connection' })
    await expect.poll(() => observer.journal(plain)).toEqual(['started', 'aborted'])
    await observer.note({ tag: retried })
    expect([await calls[1], sent]).toEqual([retried, [3, 1]])
  })

  test('a refusal of the request is the failure of each call', async () => {
    for (const { client, sent } of [connect('rpc', { headers: { authorization: 'expired' } }), connect('guarded')]) {
      const errors = await Promise.all([failureOf(client.who()), failureOf(client.who())])
      expect([errors.map(({ code }) => code), sent]).toEqual([[401, 401], [2]])
    }
  })

  test('what a batch cannot carry goes singly', async () => {
    const { client, sent } = connect()
    await Promise.all([client.echo.$get('a'), drain(client.feed.$stream()), failureOf(client.echo('x'.repeat(64_000)))])
    for (const _ of [1, 2]) {
      expect(await (await client.page()).text()).toBe('<p>')
      await client.signIn()
    }
    expect(sent).toEqual(['echo', 'feed', 'echo', 1, 'page', 1, 'sign-in', 'page', 'sign-in'])
  })

  test('cookies arrive, from a call that is alone and from one that is slower than the others', async () => {
    const [{ client, sent, cookies, observer }, tag, quick] = [connect(), newTag(), newTag()]
    await client.cookie()
    const calls = Promise.all([client.note({ tag: quick }), client.cookie(), client.slowCookie(tag)])
    await expect.poll(() => observer.journal(quick)).toEqual(['ran'])
    await observer.note({ tag })
    await calls
    expect([cookies, sent]).toEqual([
      ['a=1', 'a=1', 'b=2'],
      [1, 3],
    ])
  })

  test.for([
    ['helpedCookie', 'rpc'],
    ['guardedCookie', 'rpc'],
    ['boundCookie', 'rpc'],
    ['wrappedCookie', 'rpc'],
    ['ctxCookie', 'hono'],
  ])('%s arrives, though other code sets it', async ([name, mount]) => {
    const [{ client, cookies, observer }, tag, quick] = [connect(mount), newTag(), newTag()]
    const calls = Promise.all([client.note({ tag: quick }), client[name](tag, { headers: { 'x-tag': tag } })])
    await expect.poll(() => observer.journal(quick)).toEqual(['ran'])
    await observer.note({ tag })
    await calls
    expect(cookies).toEqual(['a=1'])
  })

  // The second has to outlast the wait for it, so one host is enough.
  test.for(host === 'workerd' ? ['hiddenCookie', 'slowCookie'] : ['hiddenCookie'])(
    '%s, set after the response has started, is not lost in silence',
    async (name) => {
      const [{ client, observer }, tag] = [connect(), newTag()]
      const late = failureOf(client[name](tag))
      await client.echo('quick')
      await observer.note({ tag })
      expect((await late).code).toBe(500)
      expect((await client.journal('onError')).at(-1)).toContain('batch: false')
    },
  )

  test.for(['plain', 'site'])('where it is not mounted, as at /%s, calls go singly and run once', async (mount) => {
    const [{ client, sent }, tag] = [connect(mount), newTag()]
    await Promise.all([client.note({ tag }), client.note({ tag })])
    expect([await client.journal(tag), await client.journal('_batch')]).toEqual([['ran', 'ran'], []])
    expect(sent).toEqual([2, 'note', 'note', 'journal', 'journal'])
  })

  test('calls whose replies middleware has wrapped are not run again', async () => {
    const [{ client, observer }, tag] = [connect('wrapped'), newTag()]
    expect((await failureOf(client.note({ tag }))).reason).toBe('malformed')
    expect(await observer.journal(tag)).toEqual(['ran'])
  })

  test.for([
    ['rpc', 101, [100, 1, 100, 1]],
    ['narrow', 7, [7, 3, 3, 1, 3, 3, 1]],
  ])('at /%s, %i calls are split to fit', async ([mount, count, sizes]) => {
    const { client, sent } = connect(mount)
    for (const _ of [1, 2])
      expect(await Promise.all(texts(count).map((text) => client.echo(text)))).toEqual(texts(count))
    expect(sent).toEqual(sizes)
  })

  test('each call has its own limits', async () => {
    const { client } = connect()
    const outcomes = (...calls) => Promise.all(calls.map((call) => call.catch(({ code }) => code)))
    const [a, b] = texts(2, 6000)
    expect(await outcomes(client.echo(a), client.echo(b), client.echo(a + b))).toEqual([a, b, 413])
    expect(await outcomes(client.echo('a', { headers: { a: 'x'.repeat(2000) } }), client.echo('b'))).toEqual([431, 'b'])
  })

  describe('from any HTTP client', () => {
    const TYPE = 'application/vnd.edgemux.batch'
    const call = (id, procedure = 'echo') => encodeMessage({ type: 'CALL', procedure, id, body: '"a"' })
    const post = (body, headers = {}, mount = 'rpc') =>
      fetch(`${relays[host].origin}/${mount}/_batch`, {
        method: 'POST',
        body,
        headers: { 'content-type': TYPE, ...headers },
      })

    test('a bad message fails alone', async () => {
      const close = encodeMessage({ type: 'CLOSE', procedure: 'echo', id: '2' })
      const messages = [...texts(20), call(undefined), call('1').slice(0, -1), close, call('3', 'feed'), call('4')]
      const replies = (await (await post(messages.join('\x1e'))).text()).split('\x1e')
      expect(replies.pop()).toBe('')
      expect(replies.map(decodeMessage).map(({ id, body }) => [id, JSON.parse(body).code])).toEqual([
        ...Array(21).fill([undefined, 400]),
        ['1', 400],
        ['2', 400],
        ['3', 405],
        ['4', undefined],
      ])
    })

    const many = (count) =>
      texts(count)
        .map((id) => call(id))
        .join('\x1e')
    test.for([
      [413, 'more calls than maxCalls (100)', many(101)],
      [413, 'more calls than maxInFlight (3)', many(4), {}, 'narrow'],
      [413, 'larger than maxBodyBytes (10000)', call('1').padEnd(10_001)],
      [400, 'UTF-8', new Uint8Array([0x41, 0xff, 0x41])],
      [431, 'maxHeaderBytes', call('1'), { a: 'x'.repeat(2000) }],
      [415, TYPE, call('1'), { 'content-type': 'text/plain' }, 'narrow'],
      [403, 'origin', call('1'), { 'content-type': 'text/plain', origin: 'https://other.example' }, 'narrow'],
    ])('a whole request is a %i that says "%s"', async ([status, text, ...request]) => {
      const response = await post(...request)
      expect([response.status, (await response.json()).message]).toEqual([status, expect.stringContaining(text)])
    })
  })
})

test.for([
  ['({ params }) => params', false],
  ['async (c) => c.params.c + other.c', false],
  ['async handler(call) { return find(call.env, call.params) }', false],
  ['() => helper(x)', false],
  ['c=>h(c)', true],
  ['({ params, call }) => call(signIn, params)', true],
  ['async c => h({ ...c })', true],
  ['async function handler($c) { await h(1, $c) }', true],
  ['({setHeader:e})=>h(e)', true],
  ['function () { return h.apply(this, arguments) }', true],
  ['(c = {}) => h(c)', true],
  ["({ ctx }) => deleteCookie(ctx.hono(), 'a')", true],
  ['({ ctx }) => ctx.user', false],
  ['(c) => { const { next } = c; return next() }', false],
  ['async (c) => { await revocation.watch(c, c.ctx.user); return c.next() }', false],
  [`${tracing()}`, false],
])('the replies of a batch wait for the handler or middleware %s: %s', ([text, waits]) => {
  for (const functions of [[text], [text, '() => {}']]) {
    expect(cookieSettersOf({ '~functionsOf': () => functions })('any', false)).toBe(waits)
  }
})

test.for([0, 1.5, '3'])('maxCalls cannot be %j', (maxCalls) => {
  expect(() => batchAdapter(createRouter({}), { maxCalls })).toThrow('maxCalls must be a whole number above 0')
})
