// Stored data outlives a deploy. These literals keep their versions for good: a change of format adds tests and edits none.
import { describe, expect, test } from 'vitest'
import { DURABLE, SSE, startApp, started, take, unique } from '../../state/app.ts'

const app = startApp()

describe('a topic log', () => {
  const sql = `CREATE TABLE events (id INTEGER PRIMARY KEY, at INTEGER NOT NULL, body TEXT NOT NULL);
    INSERT INTO events VALUES (7, 1700000000000, '{"n":7,"at":"2023-11-14T22:13:20.000Z","big":"9007199254740993"}'),
      (8, 1700000000001, '{"n":8}')`

  async function seeded(version) {
    const key = unique()
    const topic = app.topic(key)
    await topic.call('store', { sql, kv: { 'edgemux:log': { version, retain: { events: 2 }, head: 0 } } })
    await topic.evict()
    return { key, topic, client: app.connect(SSE).client }
  }

  test('of version 1 is read and continued', async () => {
    const { key, client } = await seeded(1)
    await expect(client.watch.$stream({ key }, { lastEventId: '5' }).next()).rejects.toMatchObject({ code: 410 })
    const stream = client.watch.$stream({ key }, { lastEventId: '6' })
    expect((await stream.next()).value).toEqual({ n: 7, at: new Date(1_700_000_000_000), big: 9007199254740993n })
    expect(await client.publish({ key, event: { n: 9 } })).toBe('9')
    expect(await take(stream, 2)).toEqual([8, 9])
  })

  test('of a later version is refused and left as it is', async () => {
    const { key, topic, client } = await seeded(2)
    const before = await topic.stored()
    await expect(client.publish({ key, event: { n: 9 } })).rejects.toMatchObject({ code: 500 })
    for (const way of [SSE, DURABLE]) {
      await expect(app.connect(way).client.watch.$stream({ key }).next()).rejects.toMatchObject({ code: 500 })
    }
    expect((await app.notes({ what: 'error' })).at(-1).message).toMatch(/format 2.*later version of edgemux/)
    expect(await topic.stored()).toEqual(before)
  })
})

describe('a connection', () => {
  /** A client with one subscription, whose socket and topic then hibernate with the given data. */
  async function seeded(dataFor) {
    const [key, name] = [unique(), unique()]
    const [object, topic] = [app.sockets(name), app.topic(key)]
    const { client, sockets } = app.connect(DURABLE, { query: { object: name } })
    const stream = await started(client.watch.$stream({ key }))
    const address = { topic: { binding: 'TOPICS', name: 'log', key }, token: 'token-1', head: 0 }
    const saved = {
      identity: { id: 'connection-1', headers: { cookie: 'old=1' }, ctx: { user: 'ada' } },
      binding: 'SOCKETS',
      connectionPath: '/durable',
      joins: true,
      streams: [{ id: '1', procedure: 'watch', address, cursor: '0', credit: 16 }],
      busy: false,
    }
    const listener = { version: 1, binding: 'SOCKETS', objectId: await object.id() }
    await topic.call('store', { kv: { 'edgemux:listener:token-1': listener } })
    await object.call('store', dataFor(saved))
    await Promise.all([object.evict(), topic.evict()])
    await app.http.publish({ key, event: { n: 1 } })
    return { client, sockets, stream }
  }

  const key = 'edgemux:connection:connection-1'
  const inAttachment = (version) => (saved) => ({ attachment: { version, saved } })
  const inStorage = (version) => (saved) => ({ attachment: { version, key }, kv: { [key]: { version, saved } } })

  test.each([inAttachment, inStorage])('of version 1 goes on (%#)', async (kept) => {
    const { client, sockets, stream } = await seeded(kept(1))
    expect(await stream.first).toBe(1)
    expect(sockets).toHaveLength(1)
    const closes = () => app.notes({ what: 'close', connection: 'connection-1', user: 'ada', cookie: 'old=1' })
    const before = await closes()
    client.$close()
    await expect.poll(closes).toHaveLength(before.length + 1)
  })

  test.each([
    ['in a row', (streams) => [streams, []]],
    ['in the attachment, and behind in a row', (streams) => [[{ ...streams[0], credit: 0 }], streams]],
  ])('of version 4 goes on with a stream %s', async (_where, split) => {
    const { sockets, stream } = await seeded(({ joins, busy, streams, ...ticket }) => {
      const [older, recent] = split(streams)
      return {
        attachment: { version: 4, key, saved: { joins, busy, streams: recent } },
        kv: { [key]: { version: 4, saved: ticket }, [`${key}/3`]: older },
      }
    })
    expect(await stream.first).toBe(1)
    expect(sockets).toHaveLength(1)
  })

  test.each([
    ['of a later version', inAttachment(2)],
    ['of a later version in storage', inStorage(2)],
    ['that had calls under way', (saved) => ({ attachment: { version: 1, saved: { ...saved, busy: true } } })],
  ])('%s is closed, and its client resumes without loss', async (_which, kept) => {
    const { sockets, stream } = await seeded(kept)
    expect(await stream.first).toBe(1)
    expect(sockets).toHaveLength(2)
  })
})
