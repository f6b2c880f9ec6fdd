import { expect, test } from 'vitest'
import { drain, failureOf } from '../../support/outcomes.ts'
import { eventOf, take, upTo } from '../event.ts'
import { describePairs, newKey } from '../pairs.ts'

/** As text, which is quick to compare. */
const textOf = (bytes) => Buffer.from(bytes).toString('latin1')
const bytesOf = (length) => new Uint8Array(length).map((_, at) => at % 251)
const memberOf = (id, n) => ({ id, value: eventOf(n) })
/** More than a stream's first credit. */
const MANY = 100

describePairs(2, ({ transport, isDurable, connect }) => {
  test.for([10, 500_000])('a file and bytes of %i bytes go and come back', async (size) => {
    const { client } = await connect()
    const bytes = bytesOf(size)
    const file = new File([bytes], 'größe.png', { type: 'image/png', lastModified: 5 })
    const back = await client.echoFiles({ file, bytes, at: new Date(7) })
    expect(back).toMatchObject({ file: { name: 'größe.png', type: 'image/png', lastModified: 5 }, at: new Date(7) })
    expect(back.bytes).toBeInstanceOf(Uint8Array)
    expect([await back.file.bytes(), back.bytes].map((each) => textOf(each) === textOf(bytes))).toEqual([true, true])
  })

  test.for([
    ['text', false],
    ['bytes', true],
  ])('a stream of large %s outruns its credit, and ends', async ([, binary]) => {
    const { client } = await connect()
    const { events, error } = await drain(client.chunks.$stream({ count: 40, size: 100_000, binary }))
    expect(error).toBeUndefined()
    const found = events.map((event) => [binary ? event.at(-1) : Number.parseInt(event, 10), event.length])
    expect(found).toEqual(upTo(40).map((n) => [n - 1, 100_000]))
  })

  test('a long message arrives whole, over a socket in parts', async () => {
    const { client, tap } = await connect()
    const text = 'größe 🌍'.repeat(30_000)
    // The first may leave before the ends have agreed on parts.
    for (const n of [1, 2]) expect((await client.echo({ ...eventOf(n), text })).text === text).toBe(true)
    const hasParts = (frames) => frames.some((frame) => frame.startsWith('\u001f'))
    if (transport === 'ws') expect([tap.sent, tap.received].map(hasParts)).toEqual([true, true])
  })

  test("a room's snapshot comes in parts, and after a cut only the events since", async () => {
    const [{ client, observer, relay }, room] = [await connect(), { ...newKey(), topic: 'room' }]
    await observer.addAll({ ...room, numbers: upTo(MANY) })
    const stream = client.watch.$stream(room)
    expect(await take(stream, MANY)).toEqual(upTo(MANY).map(eventOf))
    await client.publish({ ...room, event: eventOf(-1) })
    expect(await take(stream, 1)).toEqual([eventOf(-1)])
    relay.freeze()
    await observer.publish({ ...room, event: eventOf(-2) })
    relay.cut()
    expect(await take(stream, 1)).toEqual([eventOf(-2)])
  })

  test('a cursor from within a snapshot leads to a whole one', async () => {
    const [{ client, observer }, room] = [await connect(), { ...newKey(), topic: 'room' }]
    await observer.addAll({ ...room, numbers: upTo(MANY) })
    const stream = client.watch.$stream(room)
    await take(stream, 2)
    const { lastEventId } = stream
    await stream.return()
    expect(await take(client.watch.$stream(room, { lastEventId }), MANY)).toEqual(upTo(MANY).map(eventOf))
  })

  test('the stream of a closed key ends after its events', async () => {
    const [{ client, observer }, key] = [await connect(), newKey()]
    await observer.publish({ ...key, event: eventOf(1) })
    await observer.close(key)
    expect(await drain(client.watch.$stream(key, { lastEventId: '0' }))).toEqual({ events: [eventOf(1)] })
  })

  test('a presence tells of joins, updates and leaves', async () => {
    const [{ client }, other, place] = [await connect(), await connect(), { ...newKey(), topic: 'presence@hasty' }]
    const ann = client.join.$stream(place)
    expect(await take(ann, 1)).toEqual([{ reset: true, members: [memberOf('ann', 0)], left: [] }])
    const bob = other.client.join.$stream({ ...place, id: 'bob' })
    expect(await take(bob, 1)).toEqual([{ reset: true, members: [memberOf('ann', 0), memberOf('bob', 0)], left: [] }])
    expect(await take(ann, 1)).toEqual([{ reset: false, members: [memberOf('bob', 0)], left: [] }])
    await client.update({ ...place, event: eventOf(1) })
    expect(await take(ann, 1)).toEqual([{ reset: false, members: [memberOf('ann', 1)], left: [] }])
    await bob.return()
    expect(await take(ann, 1)).toEqual([{ reset: false, members: [], left: ['bob'] }])
  })

  test('after a revocation a stream is checked again: it resumes, or else gets no further event', async () => {
    const [{ client, observer }, key] = [await connect(), newKey()]
    await observer.publish({ ...key, event: eventOf(1) })
    const stream = client.watchRevocably.$stream(key, { lastEventId: '0' })
    expect(await take(stream, 1)).toEqual([eventOf(1)])
    await observer.revoke(key)
    await observer.publish({ ...key, event: eventOf(2) })
    expect(await take(stream, 1)).toEqual([eventOf(2)])
    await observer.bar(key)
    await observer.revoke(key)
    await observer.publish({ ...key, event: eventOf(3) })
    expect(await drain(stream)).toMatchObject({ events: [], error: { code: 401 } })
  })

  if (transport === 'http') {
    test('the calls of a batch share a request, and each has its own outcome', async () => {
      let requests = 0
      const { client } = await connect({ batch: true, fetch: (...args) => ++requests && fetch(...args) })
      const outcomes = await Promise.all([
        client.echo(eventOf(1)),
        failureOf(client.missing()),
        client.echo(eventOf(2)),
      ])
      expect(outcomes).toMatchObject([eventOf(1), { code: 404, data: { since: new Date(5) } }, eventOf(2)])
      expect(requests).toBe(1)
    })

    test('a body goes up, and a raw response comes down', async () => {
      const { client } = await connect()
      expect(await client.upload('größe', { body: 'a,b' })).toBe('größe: a,b')
      const page = await client.page()
      expect([page.headers.get('content-type'), await page.text()]).toEqual(['text/html', '<p>'])
    })
    return
  }

  test('a two-way call sends more than its first credit, and gets its result', async () => {
    const call = (await connect()).client.sum.$open()
    await Promise.all(upTo(5000).map((n) => call.send(n)))
    call.end()
    expect(await call.result).toBe(12_502_500)
  })

  test('a two-way stream carries dates and bytes in both directions, and refuses a bad event', async () => {
    const stream = (await connect()).client.mirror.$open()
    for (const event of [eventOf(1), bytesOf(3)]) {
      await stream.send(event)
      expect(await take(stream, 1)).toEqual([event])
    }
    await stream.send(true)
    expect(await drain(stream)).toMatchObject({ events: [], error: { code: 400 } })
  })

  if (isDurable) {
    test("a room's subscription outruns its credit across hibernation, on the same socket", async () => {
      const [{ client, observer, tap, hibernate }, room] = [await connect(), { ...newKey(), topic: 'room' }]
      await observer.publish({ ...room, event: eventOf(0) })
      const stream = client.watch.$stream(room)
      await take(stream, 1)
      await hibernate()
      await observer.addAll({ ...room, numbers: upTo(MANY) })
      expect(await take(stream, MANY)).toEqual(upTo(MANY).map(eventOf))
      expect(tap.sockets).toHaveLength(1)
    })
    return
  }

  test('a retired socket is replaced without a wait: each call runs once, and a stream goes on', async () => {
    const { client, observer, tap } = await connect({ path: 'retiring', backoff: { min: 600_000, max: 600_000 } })
    const key = newKey()
    await observer.publish({ ...key, event: eventOf(1) })
    const stream = client.watch.$stream(key, { lastEventId: '0' })
    await take(stream, 1)
    const tallies = await Promise.all(upTo(12).map(() => client.tally(key)))
    expect(tallies.toSorted((a, b) => a - b)).toEqual(upTo(12))
    await observer.publish({ ...key, event: eventOf(2) })
    expect(await take(stream, 1)).toEqual([eventOf(2)])
    expect(tap.received.join()).toContain('edgemux-retire: calls')
    expect(tap.sockets.length).toBeGreaterThan(1)
  })
})
