import { expect, test } from 'vitest'
import { DURABLE, range, unique, WAYS, WORKER } from '../../../state/app.ts'
import { filled, idsOf, next, numbersIn, startRooms, textOf } from '../../../state/rooms/app.ts'

const app = startRooms()

test.each([WORKER, DURABLE])(
  'an action shares one request and one delivery with others of its turn, on %s',
  async (way) => {
    const { where, object } = app.room()
    const name = unique()
    const stream = app.connect(DURABLE, { query: { object: name } }).client.watch.$stream(where)
    await next(stream, 1)
    const calls = range(1, 16).map((n) => (n === 5 ? ['fail', 'refusal'] : ['set', 'n', `${n}`]))
    const outcomes = await app.connect(way).client.inOneTurn({ ...where, calls })
    expect(outcomes).toEqual(range(1, 16).map((n) => (n === 5 ? 409 : null)))
    expect((await next(stream, 15)).map(({ row }) => Number(row.text))).toEqual([...range(1, 4), ...range(6, 16)])
    expect([await object.count('act'), await app.sockets(name).count('deliver')]).toEqual([1, 1])
  },
)

test.each([
  [
    'unbound',
    /no Durable Object binding "MISSING".*export class UnboundRoom extends roomObject\(unbound\).*name = "MISSING"\nclass_name = "UnboundRoom".*new_sqlite_classes = \["UnboundRoom"\]/s,
  ],
  ['topical', /binding "TOPICS" is not a class that extends roomObject.*class_name = "TopicalRoom"/s],
  ['legacy', /needs SQLite.*\[\[migrations\]\].*new_sqlite_classes = /s],
  ['unserved', /room "unserved" is bound to does not serve it: add the room to its roomObject/],
])('a room that is %s fails, and onError is told what to add', async (definition, fix) => {
  const { act, where } = app.room(definition)
  for (const use of [() => act('rows'), () => app.http.watch.$stream(where).next()]) {
    await expect(use()).rejects.toMatchObject({ code: 500 })
    expect((await app.lastError()).message).toMatch(fix)
  }
})

test('1,000 events a millisecond apart share their deliveries', async () => {
  const { act, where } = app.room()
  const name = unique()
  const streams = WAYS.map((way) => app.connect(way, { query: { object: name } }).client.watch.$stream(where))
  for (const stream of streams) await next(stream, 1)
  const began = Date.now()
  await act('start', 'tokens', { count: 1000, pause: 1 })
  expect(await Promise.all(streams.map((stream) => numbersIn(stream, 1000)))).toEqual(WAYS.map(() => range(1, 1000)))
  // At most one for each pause, however slow the machine is, and a few for events that fill a page.
  expect(await app.sockets(name).count('deliver')).toBeLessThan((Date.now() - began) / 25 + 5)
})

// One test, since both have to wait for the runtime.
test('an idle room and its subscribers hibernate, while a task whose object died runs again unasked', async () => {
  const [idle, dying, name] = [app.room(), app.room(), unique()]
  const connections = WAYS.map((way) => app.connect(way, { query: { object: name } }))
  const streams = connections.map(({ client }) => client.watch.$stream(idle.where))
  for (const stream of streams) await next(stream, 1)
  await idle.act('start', 'note', 'later', { delay: 3_600_000 })
  await idle.act('set', 'a', 'a')

  await dying.act('start', 'hang')
  await expect.poll(() => dying.noted('ran')).toHaveLength(1)
  await dying.object.call('reset')
  await app.http.open(dying.where)
  await expect.poll(() => dying.noted('ran')).toMatchObject([{ attempt: 1 }, { attempt: 2 }])
  await expect.poll(() => textOf(dying.act, 'hang')).toBe('attempt 2')

  // workerd evicts an object after 10 idle seconds, and the room has an alarm after 2. Heartbeats are 1 apart.
  const heartbeats = () => connections.at(-1).frames.filter((frame) => frame.includes('HEARTBEAT')).length
  await expect.poll(heartbeats, { timeout: 50_000, interval: 200 }).toBeGreaterThanOrEqual(15)
  const starts = async () => [await idle.object.count('start'), await app.sockets(name).count('start')]
  expect(await starts()).toEqual([1, 1])
  await idle.act('set', 'b', 'b')
  for (const stream of streams)
    expect(await next(stream, 2)).toMatchObject([{ row: { id: 'a' } }, { row: { id: 'b' } }])
  expect(await starts()).toEqual([2, 2])
})

test('a socket object stays awake while a snapshot is on its way, and sleeps after it', async () => {
  const [slow, quick] = await Promise.all([app.openFilled(DURABLE, 40, 1000), app.openFilled(DURABLE, 40, 1000)])
  const [slowly, quickly] = [slow.watch(), quick.watch()]
  const first = await next(slowly, 1)
  await next(quickly, 41)
  // workerd evicts an object after 10 idle seconds. Heartbeats are 1 apart, and do not wake it.
  const heartbeats = () => quick.frames.filter((frame) => frame.includes('HEARTBEAT')).length
  await expect.poll(heartbeats, { timeout: 50_000, interval: 200 }).toBeGreaterThanOrEqual(15)
  expect(idsOf([...first, ...(await next(slowly, 40))])).toEqual(filled(40))
  await quick.act('set', 'a', 'a')
  await next(quickly, 1)
  expect([await slow.sockets.count('start'), await quick.sockets.count('start')]).toEqual([1, 2])
})

test('a stream that is out of credit by size wakes with that, and misses nothing', async () => {
  const { watch, act, sockets, frames } = await app.openFilled(DURABLE, 0, 0)
  const stream = watch()
  await next(stream, 1)
  const sent = () => frames.join('').match(/event-id: [1-9]/g)?.length
  await act('setMany', ['a', 'b'], 'x'.repeat(1_100_000))
  await expect.poll(sent).toBe(2)
  await sockets.evict()
  await act('set', 'c', 'c')
  await expect.poll(() => sockets.count('start')).toBe(2)
  await sockets.evict()
  expect(sent()).toBe(2)
  expect(idsOf(await next(stream, 3))).toEqual(['a', 'b', 'c'])
})
