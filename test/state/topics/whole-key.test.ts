import { describe, expect, test } from 'vitest'
import { DURABLE, range, startApp, started, take, unique, WAYS } from '../app.ts'

const app = startApp()

async function rest(stream) {
  const seen = stream.first ? [await stream.first] : []
  for await (const { n } of stream) seen.push(n)
  return seen
}
const eventsOf = (numbers) => numbers.map((n) => ({ n }))

describe.each(WAYS)('a subscriber on %s', (way) => {
  function open(topic = 'log') {
    const [key, name] = [unique(), unique()]
    const evict = async () => {
      await app.topic(key, topic).evict()
      if (way === DURABLE) await app.sockets(name).evict()
    }
    return { where: { key, topic }, evict, ...app.connect(way, { query: { object: name } }) }
  }

  test.each([
    ['log', 2, [4, 5]],
    ['log', 50, range(1, 5)],
    ['few', 50, [3, 4, 5]],
    ['log', 0, []],
  ])('of %s starts with the last %i that are stored, and only once', async (topic, last, stored) => {
    const { client, where } = open(topic)
    await app.http.publishRange({ ...where, to: 5 })
    const stream = client.watchLast.$stream({ ...where, last })
    await stream.opened
    expect(await take(stream, stored.length)).toEqual(stored)
    app.relay.cut()
    await app.http.publishRange({ ...where, from: 6, to: 8 })
    expect(await take(stream, 3)).toEqual([6, 7, 8])
  })

  test.each([
    ['few', 10],
    ['log', 700],
  ])('of %s gets all %i events of a publishAll', async (topic, count) => {
    const { client, where } = open(topic)
    const stream = await started(client.watch.$stream(where))
    expect(await app.http.publishAll({ ...where, events: eventsOf(range(1, count)) })).toBe(`${count}`)
    expect([await stream.first, ...(await take(stream, count - 1))]).toEqual(range(1, count))
  })

  test.each(['watch', 'loop'])('of %s gets what is stored before a close ends its stream', async (name) => {
    const { client, where } = open()
    const stream = await started(client[name].$stream(where))
    await app.http.publishAll({ ...where, events: eventsOf(range(1, 600)) })
    await app.http.closeKey(where)
    expect(await rest(stream)).toEqual(range(1, 600))
    expect(await rest(client[name].$stream(where))).toEqual([])
    expect(await rest(client[name].$stream(where, { lastEventId: '344' }))).toEqual(range(345, 600))
  })

  test('that hibernates is ended by a close, even of a key without events', async () => {
    const { client, where, evict } = open()
    const stream = await started(client.watch.$stream(where))
    await evict()
    await app.http.closeKey(where)
    expect(await rest(stream)).toEqual([undefined])
    expect(await app.topic(where.key).count('read')).toBe(0)
    await evict()
    await expect(app.http.publish({ ...where, event: { n: 1 } })).rejects.toMatchObject({ code: 409 })
  })

  test('gets 410 after a delete, as does every old cursor', async () => {
    const { client, where, evict } = open()
    await app.http.publishRange({ ...where, to: 2 })
    const stream = await started(client.watch.$stream(where))
    await evict()
    await app.http.deleteKey(where)
    await expect(stream.first).rejects.toMatchObject({ code: 410 })
    expect((await app.topic(where.key).stored()).events).toEqual([])

    await evict()
    const head = await app.http.head(where)
    await app.http.publishRange({ ...where, from: 3, to: 6 })
    for (const lastEventId of ['0', '1', '2']) {
      await expect(client.watch.$stream(where, { lastEventId }).next()).rejects.toMatchObject({ code: 410 })
    }
    expect(await take(client.watch.$stream(where, { lastEventId: head }), 4)).toEqual(range(3, 6))
  })
})

test('head is the last id, and neither it nor a delete stores anything for an unused key', async () => {
  const key = unique()
  expect(await app.http.head({ key })).toBe('0')
  expect(await app.http.publishAll({ key, events: [] })).toBe('0')
  await app.http.deleteKey({ key })
  expect(await app.topic(key).stored()).toMatchObject({ tables: [] })
  await app.http.publishRange({ key, to: 3 })
  expect(await app.http.head({ key })).toBe('3')
})

test('publishAll stores nothing where one event is invalid, or all are too large', async () => {
  const key = unique()
  await expect(app.http.publishAll({ key, events: [{ n: 1 }, { n: 'two' }] })).rejects.toMatchObject({ code: 500 })
  const events = eventsOf(range(1, 9))
  await expect(app.http.publishAll({ key, events, size: 1_800_000 })).rejects.toMatchObject({ code: 413 })
  expect(await app.http.head({ key })).toBe('0')
})

test('a closed key refuses events until it is deleted', async () => {
  const key = unique()
  await app.http.publish({ key, event: { n: 1 } })
  await app.http.closeKey({ key })
  await app.http.closeKey({ key })
  await expect(app.http.publishAll({ key, events: [{ n: 2 }] })).rejects.toMatchObject({ code: 409 })
  expect(await app.http.head({ key })).toBe('1')
  await app.http.deleteKey({ key })
  expect(await app.http.publish({ key, event: { n: 2 } })).toBe('3')
})

test.each([-1, 1.5, '2'])('a last of %j is refused', async (last) => {
  await expect(app.http.watchLast.$stream({ key: unique(), last }).next()).rejects.toMatchObject({ code: 500 })
  expect((await app.notes({ what: 'error' })).at(-1).message).toMatch(/last is a whole number/)
})

test.for([
  ['ends', '0'],
  ['fails', 'no id'],
])("a subscription that %s leaves no listener on its call's signal", async ([, from]) => {
  const key = unique()
  await app.http.publish({ key, event: { n: 1 } })
  await app.http.closeKey({ key })
  expect((await app.http.listenersLeft.$stream({ key, from }).next()).value).toBe(0)
})
