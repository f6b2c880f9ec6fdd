import { expect, test } from 'vitest'
import { DURABLE, range, unique, WAYS } from '../cloudflare/app.ts'
import { next, startRooms } from './app.ts'

const app = startRooms()
const numbersIn = async (stream, count) => (await next(stream, count)).map(({ n }) => n)
const textOf = async (act, id) => (await act('rows')).find((row) => row.id === id)?.text

test.each(WAYS)('a task goes on when its client has left, which returns to each token once, on %s', async (way) => {
  const { actOn, where, noted } = app.room()
  const { client } = app.connect(way)
  const stream = client.watch.$stream(where)
  await next(stream, 1)
  await actOn(client)('start', 'tokens', { count: 600, gateAt: 11 })
  expect(await numbersIn(stream, 10)).toEqual(range(1, 10))
  client.$close()
  await app.http.open(where)
  await expect.poll(() => noted('done')).toHaveLength(1)
  const returned = app.connect(way).client.watch.$stream(where, { lastEventId: stream.lastEventId })
  expect(await numbersIn(returned, 590)).toEqual(range(11, 600))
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

test('delayed tasks run in their order after an eviction, beside a delivery that holds the alarm', async () => {
  const { act, where, object, noted } = app.room()
  await next(app.connect(DURABLE).client.watch.$stream(where), 1)
  const began = Date.now()
  await act('start', 'note', 'never', { delay: 3_600_000 })
  await act('start', 'note', 'second', { delay: 2500 })
  await act('set', 'a', 'a')
  await act('start', 'note', 'first')
  await expect.poll(() => noted('ran')).toHaveLength(1)
  await object.evict()
  await act('set', 'a', 'b')
  await expect.poll(() => noted('ran')).toMatchObject([{ input: 'first' }, { input: 'second' }])
  expect((await noted('ran'))[1].at).toBeGreaterThanOrEqual(began + 2500)
})

test('a task that waits can be cancelled, or replaced by its id', async () => {
  const { act, object, noted } = app.room()
  const id = await act('start', 'note', 'cancelled', { delay: 3_600_000 })
  expect([await act('cancel', id), await act('cancel', id)]).toEqual([true, false])
  await act('start', 'note', 'replaced', { id: 'one', delay: 3_600_000 })
  await act('start', 'note', 'kept', { id: 'one' })
  await expect.poll(() => noted('ran')).toMatchObject([{ input: 'kept' }])
  expect(await act('query', 'SELECT * FROM _edgemux_tasks')).toEqual([])
  expect((await object.stored()).keys).toEqual(['edgemux:room'])
})

test('an input that does not fit in a row is refused, and replaces no task', async () => {
  const { act } = app.room()
  await act('startLarge', 740_000)
  for (const length of [760_000, 16e6]) {
    await expect(act('startLarge', length)).rejects.toMatchObject({
      code: 413,
      message: expect.stringContaining('1500000 bytes'),
    })
  }
  expect(await act('query', 'SELECT number FROM _edgemux_tasks')).toEqual([{ number: 1 }])
})

test('a running task that is cancelled is told, and can change nothing, unless the cancelling failed', async () => {
  const { act, noted } = app.room()
  await act('start', 'hang', undefined, { id: 'kept' })
  await expect.poll(() => noted('ran')).toHaveLength(1)
  await expect(act('fail', 'refusal')).rejects.toMatchObject({ code: 409 })
  await act('start', 'note')
  await expect.poll(() => noted('ran')).toHaveLength(2)
  expect(await noted('refused')).toEqual([])

  expect(await act('cancel', 'kept')).toBe(true)
  await expect.poll(() => noted('refused')).toMatchObject([{ name: 'AbortError', aborted: true }])
  expect(await act('rows')).toEqual([])
})

test('a task that throws is reported, and does not run again', async () => {
  const { act, where } = app.room()
  await act('start', 'throw', 'input')
  await expect.poll(() => textOf(act, 'failure')).toBe('throw input 1 No luck')
  await expect.poll(() => app.server.logs.find((line) => line.includes(where.key))).toMatch(/"throw".*No luck/s)
  expect(await act('query', 'SELECT * FROM _edgemux_tasks')).toEqual([])
})

test('a task whose object keeps dying is given up, and reported', async () => {
  const { act, object, noted } = app.room()
  await act('start', 'hang', 'input')
  for (const attempts of [1, 2]) {
    await expect.poll(() => noted('ran')).toHaveLength(attempts)
    await object.call('reset')
    await object.call('ringNow')
  }
  await expect.poll(() => textOf(act, 'failure')).toMatch(/^hang input 2 .*died in each/)
  expect(await noted('ran')).toHaveLength(2)
})

test('more tasks than one alarm starts all run', async () => {
  const { actOn, noted } = app.room()
  const act = actOn(app.connect(DURABLE).client)
  await Promise.all(range(1, 250).map((n) => act('start', 'note', n)))
  await expect.poll(async () => (await noted('ran')).map(({ input }) => input)).toEqual(range(1, 250))
})

test('a task that calls a room again and again stays within the bound on request depth', async () => {
  const { act, where } = app.room()
  const stream = app.connect(DURABLE).client.watch.$stream(where)
  await next(stream, 1)
  await act('start', 'callSelf', 50)
  expect((await next(stream, 50)).map(({ row }) => row.text)).toEqual(range(1, 50).map(String))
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
