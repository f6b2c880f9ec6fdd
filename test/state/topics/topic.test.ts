import { describe, expect, test } from 'vitest'
import { range, startApp, started, take, unique, WAYS } from '../app.ts'

const app = startApp()

describe.each(WAYS)('a subscriber on %s', (way) => {
  const open = (options) => ({ key: unique(), ...app.connect(way, options) })

  test('gets dates and bigints, under the id that publish gave', async () => {
    const { client, key } = open()
    const stream = client.watch.$stream({ key })
    const next = stream.next()
    await expect.poll(() => stream.lastEventId).toBe('0')
    const event = {
      n: 1,
      at: new Date('2026-01-02T03:04:05.678Z'),
      big: 2n ** 63n - 1n,
      text: '2026-01-02T03:04:05Z é\n',
    }
    expect(await client.publish({ key, event })).toBe('1')
    expect((await next).value).toEqual(event)
    expect(stream.lastEventId).toBe('1')
  })

  test('gets concurrent events in the order of their ids, and none of another key', async () => {
    const { client, key } = open()
    const stream = await started(client.watch.$stream({ key }))
    await client.publish({ key: `${key}/other`, event: { n: -1 } })
    const ids = await Promise.all(range(0, 39).map((n) => client.publish({ key, event: { n } })))
    const events = [await stream.first, ...(await take(stream, 39))]
    expect(events.map((n) => Number(ids[n]))).toEqual(range(1, 40))
  })

  test.each(['watch', 'loop'])('starts %s at the end, and loses nothing in a drop before an event', async (name) => {
    const { client, key } = open()
    await app.http.publishRange({ key, to: 2 })
    const stream = await started(client[name].$stream({ key }))
    app.relay.refusing = true
    app.relay.cut()
    await app.http.publishRange({ key, from: 3, to: 5 })
    app.relay.refusing = false
    expect([await stream.first, ...(await take(stream, 2))]).toEqual([3, 4, 5])
  })

  test('replays from a cursor and goes on live', async () => {
    const { client, key } = open()
    await app.http.publishRange({ key, to: 5 })
    const stream = client.watch.$stream({ key }, { lastEventId: '2' })
    expect(await take(stream, 3)).toEqual([3, 4, 5])
    await app.http.publish({ key, event: { n: 6 } })
    expect(await take(stream, 1)).toEqual([6])
  })

  test("resumes from its own cursor, not from the handler's first one", async () => {
    const { client, key } = open()
    await app.http.publishRange({ key, to: 2 })
    const stream = client.watchFromStart.$stream({ key })
    expect(await take(stream, 2)).toEqual([1, 2])
    app.relay.cut()
    await app.http.publish({ key, event: { n: 3 } })
    expect(await take(stream, 1)).toEqual([3])
  })

  test('gets 410 for a cursor past the retention by count', async () => {
    const { client, key } = open()
    const from = (lastEventId) => client.watch.$stream({ key, topic: 'few' }, { lastEventId })
    await app.http.publishRange({ key, topic: 'few', to: 5 })
    expect(await take(from('2'), 3)).toEqual([3, 4, 5])
    await expect(from('1').next()).rejects.toMatchObject({ code: 410, message: expect.stringMatching(/retention/) })
  })

  test('gets 410 for a cursor past the retention by age, while ids go on rising', async () => {
    const { client, key } = open()
    const where = { key, topic: 'brief' }
    await app.http.publishRange({ ...where, to: 2 })
    await expect.poll(async () => (await app.topic(key, 'brief').stored()).events).toEqual([])
    await app.topic(key, 'brief').evict()
    await expect(client.watch.$stream(where, { lastEventId: '1' }).next()).rejects.toMatchObject({ code: 410 })
    expect((await started(client.watch.$stream(where))).lastEventId).toBe('2')
    expect(await app.http.publish({ ...where, event: { n: 3 } })).toBe('3')
  })

  test.each(['1', '-1', '0.0', 'abc'])(
    'gets 410 for the cursor %s, which the topic never gave',
    async (lastEventId) => {
      const { client, key } = open()
      await expect(client.watch.$stream({ key }, { lastEventId }).next()).rejects.toMatchObject({ code: 410 })
      await expect.poll(() => app.subscribersOf(key)).toBe(0)
    },
  )

  test('catches up from the log after it has stalled', async () => {
    const { client, key } = open()
    const stream = await started(client.watch.$stream({ key }))
    // More than the buffers of a loopback link hold, which is what stalls a stream over HTTP.
    await app.http.publishRange({ key, to: 100, size: 300_000 })
    expect([await stream.first, ...(await take(stream, 99))]).toEqual(range(1, 100))
    expect(await app.topic(key).count('read')).toBeGreaterThan(0)
  })

  test('gets 410, and no gap, once it has stalled past the retention', async () => {
    const { client, key } = open()
    const stream = await started(client.watch.$stream({ key, topic: 'few' }))
    await app.http.publishRange({ key, topic: 'few', to: 1 })
    const seen = [await stream.first]
    await app.http.publishRange({ key, topic: 'few', from: 2, to: 100, size: 300_000 })
    await expect(async () => {
      for await (const { n } of stream) seen.push(n)
    }).rejects.toMatchObject({ code: 410 })
    expect(seen).toEqual(range(1, seen.length))
  })

  test.each([
    ['filter and map', 'evenTens', [20, 40, 60]],
    ['for await and withId', 'loop', range(1, 6)],
  ])('resumes through %s', async (_how, procedure, expected) => {
    const { client, key } = open()
    const stream = client[procedure].$stream({ key })
    const first = take(stream, 1)
    await expect.poll(() => app.subscribersOf(key)).toBe(1)
    await app.http.publishRange({ key, to: 3 })
    const seen = await first
    app.relay.cut()
    await app.http.publishRange({ key, from: 4, to: 6 })
    expect([...seen, ...(await take(stream, expected.length - 1))]).toEqual(expected)
  })

  test('can be a procedure that waits for one event', async () => {
    const { client, key } = open()
    const next = client.next({ key })
    await expect.poll(() => app.subscribersOf(key)).toBe(1)
    await app.http.publish({ key, event: { n: 7 } })
    expect(await next).toBe(7)
    await expect.poll(() => app.subscribersOf(key)).toBe(0)
  })

  test('gets the error that a map throws', async () => {
    const { client, key } = open()
    await app.http.publishRange({ key, to: 3 })
    const stream = client.failAtTwo.$stream({ key }, { lastEventId: '0' })
    expect(await take(stream, 1)).toEqual([1])
    await expect(stream.next()).rejects.toMatchObject({ code: 409 })
    await expect.poll(() => app.subscribersOf(key)).toBe(0)
  })

  test.each(['loop', 'delegate', 'delegateLater'])('runs the finally of %s on leaving it idle', async (procedure) => {
    const { client, key } = open()
    const stream = client[procedure].$stream({ key })
    const first = take(stream, 1)
    await expect.poll(() => app.subscribersOf(key)).toBe(1)
    await app.http.publish({ key, event: { n: 1 } })
    expect(await first).toEqual([1])
    await stream.return()
    await expect.poll(() => app.notes({ what: 'finally', key })).toHaveLength(1)
    await expect.poll(() => app.subscribersOf(key)).toBe(0)
  })

  test.each(['leaves', 'is cut off'])('leaves nothing stored when it %s', async (how) => {
    const { client, key } = open()
    const stream = await started(client.watch.$stream({ key }, { retry: 0 }))
    expect(await app.subscribersOf(key)).toBe(1)
    if (how === 'leaves') await stream.return()
    else app.relay.cut()
    await expect.poll(app.topic(key).stored).toMatchObject({ tables: [], sockets: 0 })
  })

  test('resumes when the topic object is reset', async () => {
    const { client, key } = open()
    const stream = await started(client.watch.$stream({ key }))
    await app.topic(key).call('reset')
    await app.http.publishRange({ key, to: 2 })
    expect([await stream.first, ...(await take(stream, 1))]).toEqual([1, 2])
    expect(await app.topic(key).count('start')).toBe(2)
  })

  test.each(['listen', 'read'])('resumes when the topic object is reset during a %s', async (request) => {
    const { client, key } = open()
    await app.http.publishRange({ key, to: 2 })
    await app.topic(key).call('resetAtNext', request)
    expect(await take(client.watch.$stream({ key }, { lastEventId: '0' }), 2)).toEqual([1, 2])
    expect(await app.topic(key).count('start')).toBe(2)
  })
})

test.each([
  [{ name: 'a/b' }, /a name holds only/],
  [{ name: 'a', retain: { events: 0 } }, /retain\.events/],
  [{ name: 'a', retain: { events: 1.5 } }, /retain\.events/],
  [{ name: 'a', retain: { maxAge: '1h' } }, /retain\.maxAge/],
])('defineTopic refuses %j', async (options, why) => {
  await expect(app.http.define(options)).rejects.toMatchObject({ code: 500 })
  expect((await app.notes({ what: 'error' })).at(-1).message).toMatch(why)
})

describe('publish', () => {
  test('stores nothing of an event that is invalid or too large', async () => {
    const key = unique()
    await expect(app.http.publishInvalid({ key })).rejects.toMatchObject({ code: 500 })
    await expect(app.http.publishRange({ key, to: 1, size: 1_900_000 })).rejects.toMatchObject({ code: 413 })
    await app.http.publishRange({ key, to: 1, size: 1_899_900 })
    expect((await app.topic(key).stored()).events.map(({ id }) => id)).toEqual([1])
  })

  test.each(['é'.repeat(513), '\ud800'])('refuses a key that is too long or not text (%#)', async (key) => {
    await expect(app.http.publish({ key, event: { n: 1 } })).rejects.toMatchObject({ code: 400 })
  })
})
