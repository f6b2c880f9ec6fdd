import { describe, expect, test } from 'vitest'
import { DURABLE, range, startApp, started, unique, WAYS } from '../../state/app.ts'

const app = startApp()

describe.each(WAYS)('a subscriber on %s', (way) => {
  test.each([
    ['a missing binding', 'unbound', /binding "MISSING".*durable_objects/],
    ['a class without SQLite', 'legacy', /TopicObject needs SQLite.*new_sqlite_classes/],
  ])('fails for %s, and onError is told the fix', async (_fault, topic, fix) => {
    const [{ client }, key] = [app.connect(way), unique()]
    const before = (await app.notes({ what: 'error' })).length
    await expect(client.watch.$stream({ key, topic }).next()).rejects.toMatchObject({ code: 500 })
    await expect(client.publish({ key, topic, event: { n: 1 } })).rejects.toMatchObject({ code: 500 })
    const told = { what: 'error', message: expect.stringMatching(fix) }
    expect((await app.notes({ what: 'error' })).slice(before)).toEqual([told, told])
  })
})

describe('fan-out', () => {
  const subscribe = (key, object) => started(app.connect(DURABLE, { query: { object } }).client.watch.$stream({ key }))

  test('reaches a socket object once, however many subscribers it holds', async () => {
    const [key, ...objects] = [unique(), unique(), unique()]
    const streams = await Promise.all(range(0, 9).map((at) => subscribe(key, objects[at % 2])))
    await streams.pop().return()
    await app.http.publish({ key, event: { n: 1 } })
    expect(await Promise.all(streams.map(({ first }) => first))).toEqual(Array(9).fill(1))
    for (const object of objects) expect(await app.sockets(object).count('delivery')).toBe(1)
    expect(await app.topic(key).count('read')).toBe(0)
  })

  test('delivers again after a failure, also when the topic is reset meanwhile', async () => {
    const [key, object] = [unique(), unique()]
    const stream = await subscribe(key, object)
    await app.sockets(object).call('failDeliveries', 1)
    await app.http.publish({ key, event: { n: 1 } })
    await expect.poll(() => app.sockets(object).count('delivery')).toBeGreaterThan(0)
    await app.topic(key).call('reset')
    expect(await stream.first).toBe(1)
    await expect.poll(async () => (await app.topic(key).stored()).kv).not.toHaveProperty(['edgemux:unsettled'])
  })

  test('waits longer after a second failure, and delivers after an eviction', async () => {
    const [key, object] = [unique(), unique()]
    const topic = app.topic(key)
    const stream = await subscribe(key, object)
    await app.sockets(object).call('failDeliveries', 2)
    await app.http.publish({ key, event: { n: 1 } })
    await expect.poll(async () => (await topic.stored()).kv['edgemux:unsettled']).toBe(4000)
    await topic.evict()
    expect(await stream.first).toBe(1)
  })

  test('forgets a socket object that was reset, at its next delivery', async () => {
    const [key, object] = [unique(), unique()]
    const { client } = app.connect(DURABLE, { query: { object } })
    const stream = await started(client.watch.$stream({ key }, { retry: 0 }))
    await app.sockets(object).call('reset')
    await expect(stream.first).rejects.toMatchObject({ reason: 'connection' })
    await app.http.publish({ key, event: { n: 1 } })
    await expect.poll(() => app.subscribersOf(key)).toBe(0)
  })
})
