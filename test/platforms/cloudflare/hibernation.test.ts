import { decodeMessage } from 'edgemux/messages'
import { describe, expect, onTestFinished, test } from 'vitest'
import { DURABLE, range, SSE, startApp, started, take, unique, WORKER } from '../../state/app.ts'
import { openRawSocket } from '../../support/raw-socket.ts'

const app = startApp()

/** More than an attachment holds. */
const LARGE = 20_000
const HEARTBEAT = 'ARRIRPC/0.0.8 HEARTBEAT\n\n'

function open(query = {}, options = {}) {
  const [key, user, object] = [unique(), unique(), query.object ?? unique()]
  const connection = app.connect(DURABLE, { query: { user, object, ...query }, ...options })
  return { key, user, name: object, object: app.sockets(object), topic: app.topic(key), ...connection }
}

const identity = (user, padding = 0) => ({ user: `${user} session=1`, since: new Date(7), roles: ['reader'], padding })
const listenersOf = async (topic) => Object.keys((await topic.stored()).kv).filter((key) => key.includes('listener'))

test('idle subscribers and a cancelled handler that never ends keep no object awake, and go on as they were, but calls and filters do', async () => {
  const { client, frames, sockets, key, user, object, topic } = open()
  const others = [SSE, WORKER].map((way) => app.connect(way, { headers: { user } }).client)
  const streams = await Promise.all([client, ...others].map((each) => started(each.watch.$stream({ key }))))
  const caller = open()
  const waiting = caller.client.wait({ key })
  const stuck = new AbortController()
  client.wait({ key: user }, { headers: { user }, signal: stuck.signal }).catch(() => {})
  await expect.poll(() => app.notes({ name: 'wait', user })).toHaveLength(1)
  stuck.abort()
  const filterer = open()
  const filtered = await started(filterer.client.evenTens.$stream({ key: filterer.key }))
  await app.http.publish({ key, event: { n: 1 } })
  expect(await Promise.all(streams.map(({ first }) => first))).toEqual([1, 1, 1])

  // workerd evicts an object after 10 idle seconds, and the topic has an alarm after 2. Heartbeats are 1 apart.
  const heartbeats = () => frames.filter((frame) => frame === HEARTBEAT).length
  await expect.poll(heartbeats, { timeout: 50_000, interval: 200 }).toBeGreaterThanOrEqual(15)
  expect([await object.count('start'), await topic.count('start')]).toEqual([1, 1])

  await app.http.publish({ key, event: { n: 2, at: new Date(2), big: 2n } })
  for (const stream of streams) expect((await stream.next()).value).toEqual({ n: 2, at: new Date(2), big: 2n })
  expect(await client.whoAmI()).toEqual(identity(user))
  expect([await object.count('start'), await topic.count('start')]).toEqual([2, 2])
  expect(await topic.count('listen')).toBe(3)
  expect(sockets).toHaveLength(1)

  await caller.client.release({ key })
  await app.http.publish({ key: filterer.key, event: { n: 2 } })
  expect([await waiting, await filtered.first]).toEqual(['released', 20])
  expect([await caller.object.count('start'), await filterer.object.count('start')]).toEqual([1, 1])
})

describe.each([
  ['its attachment', 0],
  ['storage', LARGE],
])('a connection kept in %s', (_where, padding) => {
  test('keeps its context, headers and joined frames, and runs onOpen once', async () => {
    const { client, frames, sockets, user, object } = open({ padding })
    await client.whoAmI()
    expect(Object.keys((await object.stored()).kv)).toHaveLength(padding ? 1 : 0)
    await object.evict()
    expect(await Promise.all([client.whoAmI(), client.whoAmI()])).toEqual(Array(2).fill(identity(user, padding)))
    expect(frames.findLast((frame) => frame !== HEARTBEAT).split('\x1e')).toHaveLength(2)
    expect(await object.count('start')).toBe(2)
    expect(await app.notes({ what: 'open', user })).toHaveLength(1)
    expect(sockets).toHaveLength(1)
  })

  test('gets each event once across evictions, without its handler running again', async () => {
    const { client, key, user, object, topic } = open({ padding })
    const stream = await started(client.watch.$stream({ key }, { headers: { user } }))
    for (const n of [1, 2, 3]) {
      await Promise.all([object.evict(), topic.evict()])
      await app.http.publish({ key, event: { n } })
      expect(n === 1 ? await stream.first : (await stream.next()).value.n).toBe(n)
    }
    expect(await object.count('start')).toBe(4)
    expect(await app.notes({ what: 'call', user })).toHaveLength(1)
    expect(await topic.count('read')).toBe(0)
  })

  test.each([
    ['a close', (socket) => socket.close(4001), 4001],
    ['a cut', () => app.relay.cut(), 1006],
  ])('runs onClose and leaves nothing behind when %s wakes its object', async (_how, end, code) => {
    const { client, sockets, key, user, object, topic } = open({ padding })
    await started(client.watch.$stream({ key }, { retry: 0 }))
    await object.evict()
    end(sockets[0])
    const [{ connection }] = await app.notes({ what: 'open', user })
    await expect
      .poll(() => app.notes({ what: 'close', user }))
      .toEqual([{ what: 'close', user, connection, code, cookie: 'session=1' }])
    await expect.poll(() => listenersOf(topic)).toEqual([])
    await expect.poll(object.stored).toMatchObject({ sockets: 0 })
    expect((await object.stored()).kv).toEqual({})
  })

  test('ends a subscription whose CLOSE wakes its object', async () => {
    const { client, key, object, topic } = open({ padding })
    const stream = await started(client.watch.$stream({ key }))
    await object.evict()
    await stream.return()
    await expect.poll(() => listenersOf(topic)).toEqual([])
    await object.evict()
    await client.whoAmI()
    expect(JSON.stringify(await object.stored())).not.toContain(key)
  })
})

test('more subscriptions than an attachment holds get each event once, as they come and go between evictions', async () => {
  const [key, name] = [unique(), unique()]
  const object = app.sockets(name)
  const raw = await openRawSocket(app.url('durable', { object: name }))
  onTestFinished(raw.close)
  await raw.next()
  const keyOf = (id) => `${key}${id % 5}`.padEnd(300, '.')
  async function received(count) {
    await expect.poll(() => raw.frames.length).toBeGreaterThanOrEqual(count)
    return raw.frames.splice(0).map(decodeMessage)
  }

  const open = new Set()
  const heads = new Map()
  for (let round = 0; round < 8; round++) {
    const [added, ended] = [range(round * 40, round * 40 + 39), [...open].filter((id) => id % 7 === round)]
    for (const id of ended) raw.send(`ARRIRPC/0.0.8 watch CLOSE\nreq-id: ${id}\n\n`)
    for (const id of added) raw.send(`ARRIRPC/0.0.8 watch\nreq-id: ${id}\n\n${JSON.stringify({ key: keyOf(id) })}`)
    for (const id of ended) open.delete(id)
    for (const id of added) open.add(id)
    await received(added.length)
    for (const each of [keyOf(round), keyOf(round + 1)]) {
      await object.evict()
      heads.set(each, await app.http.publish({ key: each, event: { n: round } }))
      const expected = [...open].filter((id) => keyOf(id) === each).map((id) => `${id} ${heads.get(each)}`)
      const events = await received(expected.length)
      expect(events.map(({ id, headers }) => `${id} ${headers['event-id']}`).sort()).toEqual(expected.sort())
    }
  }
  expect(Object.keys((await object.stored()).kv).length).toBeGreaterThan(5)
  raw.close()
  await expect.poll(async () => (await object.stored()).kv).toEqual({})
})

test('a reader that is out of credit gets nothing more until it grants some, and then all that it missed', async () => {
  const [key, name] = [unique(), unique()]
  const object = app.sockets(name)
  const raw = await openRawSocket(app.url('durable', { object: name }))
  onTestFinished(raw.close)
  await raw.next()
  raw.send(`ARRIRPC/0.0.8 watch\nreq-id: 1\nedgemux-credit: 2\n\n${JSON.stringify({ key })}`)
  expect(await raw.next()).toContain('ES_START')
  const nextId = async () => /event-id: (\d+)/.exec(await raw.next())?.[1]

  await app.http.publishRange({ key, to: 5 })
  expect([await nextId(), await nextId()]).toEqual(['1', '2'])
  await expect
    .poll(() => app.notes({ what: 'delivery', head: 5 }))
    .toContainEqual(expect.objectContaining({ id: await object.id() }))
  await object.evict()
  raw.send('ARRIRPC/0.0.8 whoAmI\nreq-id: 2\n\n')
  expect(await raw.next()).toContain('SUCCESS')
  await object.evict()
  raw.send('ARRIRPC/0.0.8 watch CREDIT\nreq-id: 1\nedgemux-credit: 9\n\n')
  expect([await nextId(), await nextId(), await nextId()]).toEqual(['3', '4', '5'])
})

test("a base peer's second opening of a stream is ignored after hibernation too", async () => {
  const [key, name] = [unique(), unique()]
  const raw = await openRawSocket(app.url('durable', { object: name }))
  onTestFinished(raw.close)
  const open = (token) => raw.send(`ARRIRPC/0.0.8 watch\nreq-id: 1\ntoken: ${token}\n\n${JSON.stringify({ key })}`)
  open(1)
  expect([await raw.next(), await raw.next()].at(-1)).toContain('ES_START')
  await app.sockets(name).evict()
  open(2)
  raw.send('ARRIRPC/0.0.8 whoAmI\nreq-id: 2\n\n')
  expect(await raw.next()).toContain('SUCCESS')
})

test('a subscription past its maxAge goes through the middleware before it gets another event', async () => {
  let token = 'valid'
  const { client, key, object } = open({}, { headers: () => ({ token }) })
  const expire = async () => {
    const [{ saved }] = (await object.stored()).attachments
    await object.evict()
    await expect.poll(Date.now).toBeGreaterThan(saved.streams[0].expires)
  }
  const stream = await started(client.watchAWhile.$stream({ key }))
  await expire()
  await app.http.publish({ key, event: { n: 1 } })
  expect(await stream.first).toBe(1)
  token = 'expired'
  await expire()
  await app.http.publish({ key, event: { n: 2 } })
  await expect(stream.next()).rejects.toMatchObject({ code: 401 })
})

test.each([0, 1])('a stream that cannot be restored leaves a neighbour on its topic alone (%i)', async (broken) => {
  const { key, name, object } = open()
  const streams = []
  for (const at of [0, 1]) {
    const { client } = open({ object: name, user: at === broken ? 'broken' : 'whole' })
    streams.push(await started(client.watch.$stream({ key })))
  }
  const { attachments } = await object.stored()
  const attachment = attachments.find(({ saved }) => saved.identity.ctx.user === 'broken')
  attachment.saved.streams[0].procedure = 'removed'
  await object.call('store', { attachment, user: 'broken' })
  await object.evict()
  await object.stored()
  await expect(streams[broken].first).rejects.toMatchObject({ code: 404 })
  await app.http.publishRange({ key, to: 2 })
  const whole = streams[1 - broken]
  expect([await whole.first, ...(await take(whole, 1))]).toEqual([1, 2])
})

test('the state of a socket that was lost in a reset is deleted at the next upgrade, and that of an open one is not', async () => {
  const { client, name, object } = open({ padding: LARGE })
  await client.whoAmI()
  const [lost] = Object.keys((await object.stored()).kv)
  await object.call('store', { kv: { [`${lost}/0`]: [] } })
  await object.call('reset')
  const next = open({ object: name, padding: LARGE })
  await Promise.all(range(1, 20).map(() => started(next.client.watch.$stream({ key: next.key.padEnd(1000, '.') }))))
  const kept = Object.keys((await object.stored()).kv)
  expect(kept).toEqual([expect.not.stringContaining(lost), `${kept[0]}/0`])
  await object.evict()
  await open({ object: name }).client.whoAmI()
  expect(Object.keys((await object.stored()).kv)).toEqual(kept)
})
