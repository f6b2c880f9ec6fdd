import { describe, expect, onTestFinished, test } from 'vitest'
import WebSocket from 'ws'
import { decodeMessage, encodeMessage } from '../../../src/messages/index.ts'
import { createClient as createReleasedClient } from '../../released/frozen/1-b90aef6/client.js'
import { openRawSocket } from '../../support/raw-socket.ts'
import { DURABLE, range, SSE, started, take, unique, WAYS, WORKER } from '../app.ts'
import { startRevocationApp } from './app.ts'

const app = startRevocationApp()
const SIGNED_OUT = { code: 401 }
const pathOf = (way) => (way === DURABLE ? 'durable' : 'ws')

async function openBare(way, query) {
  const raw = await openRawSocket(app.url(pathOf(way), { object: unique(), ...query }))
  onTestFinished(raw.close)
  await raw.next()
  const call = (procedure, id, params) =>
    raw.send(encodeMessage({ type: 'CALL', procedure, id, body: JSON.stringify(params) }))
  return { ...raw, call }
}

test("a user's key reaches every transport and object, and a sign-in's only that sign-in", async () => {
  const [key, user, object] = [unique(), unique(), unique()]
  const own = [...WAYS.map((way) => app.signIn(way, { user })), app.signIn(DURABLE, { user, object })]
  const neighbour = app.signIn(DURABLE, { object })
  const open = ({ client }) => started(client.watch.$stream({ key }))
  const [first, ...others] = await Promise.all(own.map(open))
  const kept = await open(neighbour)

  await app.http.revoke({ key: own[0].signIn, thenPublish: key })
  await expect(first.first).rejects.toMatchObject(SIGNED_OUT)
  for (const stream of [...others, kept]) expect(await stream.first).toBe(99)

  await app.http.revoke({ key: user, thenPublish: key })
  for (const stream of others) await expect(stream.next()).rejects.toMatchObject(SIGNED_OUT)
  expect(await take(kept, 1)).toEqual([99])
  expect(neighbour.sockets).toHaveLength(1)
  expect(await app.notes({ what: 'error' })).toEqual([])
})

describe.each(WAYS)('on %s', (way) => {
  test.for([false, true])('no event published after revoke arrives (in context: %s)', async (inContext) => {
    const key = unique()
    const { client, signIn } = app.signIn(way, { inContext })
    const streams = await Promise.all(
      [client.watch, client.watchAfterAsking].map((procedure) => started(procedure.$stream({ key }))),
    )
    await app.http.revoke({ key: signIn, thenPublish: key })
    for (const stream of streams) await expect(stream.first).rejects.toMatchObject(SIGNED_OUT)
  })

  test('a client that is still let in passes middleware again, and misses nothing', async () => {
    const key = unique()
    const { client, signIn } = app.signIn(way)
    const stream = await started(client.watch.$stream({ key }))
    await app.http.revoke({ key: signIn, stays: true, thenPublish: key })
    expect(await stream.first).toBe(99)
    expect(await app.count({ what: 'check', signIn })).toBe(2)
    await app.http.revoke({ key: signIn, thenPublish: key })
    await expect(stream.next()).rejects.toMatchObject(SIGNED_OUT)
  })

  test.for([false, true])('a revocation between check and watch counts (in context: %s)', async (inContext) => {
    const key = unique()
    const { client, signIn } = app.signIn(way, { inContext })
    await app.http.shut({ key: signIn })
    const first = client.watch.$stream({ key }, { lastEventId: '0' }).next()
    first.catch(() => {})
    await app.held(signIn)
    await app.http.revoke({ key: signIn, thenPublish: key })
    await app.http.open({ key: signIn })
    await expect(first).rejects.toMatchObject(SIGNED_OUT)
  })

  test('a stream without ids fails, or with restart opens anew, and counts as cancelled', async () => {
    const { client, signIn } = app.signIn(way)
    const [plain, restarting] = [{}, { restart: true }].map((options) => client.withoutIds.$stream(undefined, options))
    await Promise.all([plain.next(), restarting.next()])
    await app.http.revoke({ key: signIn, stays: true })
    await expect(plain.next()).rejects.toMatchObject({ code: way === SSE ? 503 : 0 })
    expect((await restarting.next()).value).toBe('first')
    expect((await app.notes({ what: 'end', signIn })).map(({ outcome }) => outcome)).toEqual(['cancelled', 'cancelled'])
  })

  test('a sign-out is answered on the connection that it ends', async () => {
    const { client } = app.signIn(way, { inContext: true })
    const stream = await started(client.watch.$stream({ key: unique() }))
    expect(await client.signOut()).toBe('signed out')
    await expect(stream.first).rejects.toMatchObject(SIGNED_OUT)
    await expect(client.whoAmI()).rejects.toMatchObject(SIGNED_OUT)
  })

  test('a released client comes back through middleware too', async () => {
    const [key, signIn] = [unique(), unique()]
    const client = createReleasedClient({
      baseUrl: `${app.server.origin}/rpc`,
      wsConnectionUrl: app.url(pathOf(way), { object: unique() }),
      transport: way === SSE ? 'http' : 'ws',
      headers: { token: `${unique()}.${signIn}` },
      backoff: { min: 10, max: 100 },
      WebSocket,
    })
    onTestFinished(() => client.$close())
    const stream = await started(client.watch.$stream({ key }))
    await app.http.revoke({ key: signIn, stays: true, thenPublish: key })
    expect(await stream.first).toBe(99)
    await app.http.revoke({ key: signIn, thenPublish: key })
    await expect(stream.next()).rejects.toMatchObject(SIGNED_OUT)
  })

  test.for([
    [{ keys: ['key'], using: 'missing' }, 500, /binding "MISSING"/],
    [{ keys: [null] }, 500, /a key is a string/],
    [{ keys: [] }, 500, /one key or more/],
    [{ keys: ['k'.repeat(2000)] }, 400],
  ])(
    'a watch that cannot begin fails its stream, even where the app catches that (%#)',
    async ([given, code, told]) => {
      const before = await app.count({ what: 'error' })
      const stream = app.signIn(way).client.watchRegardless.$stream({ key: unique(), ...given })
      await expect(stream.next()).rejects.toMatchObject({ code })
      const reported = (await app.notes({ what: 'error' })).slice(before).map(({ message }) => message)
      expect(reported).toEqual(told ? [expect.stringMatching(told)] : [])
    },
  )

  test('a watch is let go with its stream or socket', async () => {
    const { client, signIn } = app.signIn(way)
    await started(client.watch.$stream({ key: unique() }))
    const watchers = async () => {
      const { kv, attachments } = await app.keyObject(signIn).stored()
      return Object.keys(kv).length + attachments.length
    }
    expect(await watchers()).toBe(1)
    client.$close()
    await expect.poll(watchers, { timeout: 10_000 }).toBe(0)
  })
})

describe.each([WORKER, DURABLE])('%s', (way) => {
  test('has one watch for a key, however many calls and streams name it', async () => {
    const { client, user } = app.signIn(way)
    await Promise.all(range(1, 5).flatMap(() => [client.whoAmI(), started(client.watch.$stream({ key: unique() }))]))
    await client.whoAmI()
    expect(await app.keyObject(user).count('listen')).toBe(1)
  })

  test('that has made only plain calls is closed', async () => {
    const signIn = unique()
    const bare = await openBare(way, { as: `${unique()}.${signIn}` })
    bare.call('whoAmI', '1')
    await bare.next()
    await app.http.revoke({ key: signIn })
    expect(await bare.closed).toMatchObject({ code: 1012 })
  })

  test('that was idle through the revocation cannot use its old context', async () => {
    const signIn = unique()
    const bare = await openBare(way, { as: `${unique()}.${signIn}` })
    await app.http.revoke({ key: signIn })
    bare.call('whoAmI', '1')
    expect(await bare.closed).toMatchObject({ code: 1012 })
    expect(await app.count({ what: 'ran', signIn })).toBe(0)
  })

  test("of the base protocol, as Arri's, gets the answers that it is owed and a close, and nothing else runs", async () => {
    const [key, gate, signIn] = [unique(), unique(), unique()]
    const bare = await openBare(way, { as: `${unique()}.${signIn}` })
    await app.http.shut({ key: gate })
    bare.call('watchOpenly', 'stream', { key })
    await bare.next()
    bare.call('slow', 'slow', { key: gate })
    await app.held(gate)

    await app.http.revoke({ key: signIn, thenPublish: key })
    bare.call('publish', 'late', { key, n: 1 })
    bare.call('publish', undefined, { key, n: 2 })
    bare.send('ARRIRPC/0.0.8 HEARTBEAT\nsent: last\n\n')
    await expect.poll(() => bare.frames).toContain('ARRIRPC/0.0.8 HEARTBEAT\n\n')
    await app.http.open({ key: gate })

    expect(await bare.closed).toMatchObject({ code: 1012 })
    const replies = bare.frames.map(decodeMessage).filter(({ type }) => type !== 'HEARTBEAT')
    expect(replies).toMatchObject([{ type: 'SUCCESS', id: 'slow' }])
    expect(await app.http.publish({ key, n: 3 })).toBe('2')
  })

  test('ends its two-way calls', async () => {
    const { client, signIn } = app.signIn(way)
    const [echo, drain] = [client.echo.$open(), client.drain.$open()]
    const result = drain.result.catch((error) => error)
    await Promise.all([echo.send('a'), drain.send('a')])
    expect((await echo.next()).value).toBe('a')
    await expect.poll(() => app.count({ what: 'inbound', signIn })).toBe(1)
    await app.http.revoke({ key: signIn })
    expect((await app.notes({ what: 'end', signIn })).map(({ outcome }) => outcome)).toEqual(['cancelled', 'cancelled'])
    await expect(echo.next()).rejects.toMatchObject({ code: 0 })
    expect(await result).toMatchObject({ code: 0 })
  })
})

test('a Worker socket that waits to answer a call hands later ones to a new socket', async () => {
  const gate = unique()
  const { client, user, sockets } = app.signIn(WORKER)
  await app.http.shut({ key: gate })
  const slow = client.slow({ key: gate })
  await app.held(gate)
  await app.http.revoke({ key: user, stays: true })
  expect(await client.whoAmI()).toBe(user)
  expect(sockets).toHaveLength(2)
  await app.http.open({ key: gate })
  expect(await slow).toBe('answered')
})

test.for([SSE, WORKER])('a watch that is lost on %s sends the client through middleware again', async (way) => {
  const key = unique()
  const { client, signIn } = app.signIn(way)
  const stream = await started(client.watch.$stream({ key }))
  await app.keyObject(signIn).call('reset')
  await expect.poll(() => app.count({ what: 'check', signIn })).toBeGreaterThan(1)
  await app.http.publish({ key, n: 1 })
  expect(await stream.first).toBe(1)
  await app.http.revoke({ key: signIn, thenPublish: key })
  await expect(stream.next()).rejects.toMatchObject(SIGNED_OUT)
})

test('a plain call over HTTP costs no watch', async () => {
  const { client, user } = app.signIn(SSE)
  expect(await client.whoAmI()).toBe(user)
  expect(await app.keyObject(user).count('start')).toBe(0)
})

test('watch says what it takes, given a part of the context', async () => {
  await expect(app.http.watchWithPart()).rejects.toMatchObject({ code: 500 })
  expect((await app.notes({ what: 'error' })).at(-1).message).toMatch(/whole argument of a middleware/)
})

const TOO_MANY_KEYS = { code: 413, message: expect.stringContaining('1000 revocation keys') }

test('a stream over HTTP that is tied to more than 1,000 keys fails by name', async () => {
  // Without a binding, so that no objects are made.
  const params = { key: unique(), keys: range(0, 1000).map(String), using: 'missing' }
  await expect(app.http.watchRegardless.$stream(params).next()).rejects.toMatchObject(TOO_MANY_KEYS)
})

// Last, since its objects keep the server busy as they tidy up.
test('past 1,000 keys in use one stream fails by name, and a socket that has only gathered them starts afresh', async () => {
  // Our client could take a server that is making so many objects for a silent one.
  const raw = await openRawSocket(app.url('durable', { object: unique() }))
  onTestFinished(raw.close)
  await raw.next()
  const key = unique()
  const keys = range(1, 1002).map((n) => `${key} ${n}`)
  const leave = (id) => raw.send(`ARRIRPC/0.0.8 watchRegardless CLOSE\nreq-id: ${id}\n\n`)
  const open = (id, from, to) =>
    raw.send(`ARRIRPC/0.0.8 watchRegardless\nreq-id: ${id}\n\n${JSON.stringify({ key, keys: keys.slice(from, to) })}`)
  async function replyTo(...opening) {
    open(...opening)
    let reply = await raw.next()
    while (reply.includes('HEARTBEAT')) reply = await raw.next()
    return reply
  }

  for (let id = 0; id < 9; id++) expect(await replyTo(id, id * 111, id * 111 + 111)).toContain('ES_START')
  expect(await replyTo('last', 999, 1000)).toContain('ES_START')
  expect(JSON.parse((await replyTo('over', 1000, 1001)).split('\n\n')[1])).toMatchObject(TOO_MANY_KEYS)
  expect(await replyTo('shared', 0, 1)).toContain('ES_START')

  // Too few keys have come free for a new socket to be worth it.
  leave('last')
  expect(await replyTo('over', 1000, 1001)).toContain('ES_START')

  for (let id = 0; id < 5; id++) leave(id)
  open('afresh', 1001, 1002)
  expect((await raw.closed).code).toBe(1012)
  await expect.poll(() => app.server.logs.join()).toMatch(/more than 1000 revocation keys/)
})
