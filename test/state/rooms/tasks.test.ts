import { expect, test } from 'vitest'
import { DURABLE, range, WAYS } from '../app.ts'
import { next, numbersIn, startRooms, textOf } from './app.ts'

const app = startRooms()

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
