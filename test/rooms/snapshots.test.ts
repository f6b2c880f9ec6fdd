import { describe, expect, test } from 'vitest'
import { DURABLE, range, unique, WAYS, WORKER } from '../cloudflare/app.ts'
import { next, startRooms } from './app.ts'

const app = startRooms()
const idsOf = (events) => events.map(({ type, row, n }) => row?.id ?? n ?? type)
const filled = (count) => ['reset', ...range(0, count - 1).map((n) => `${n}`.padStart(4, '0'))]

/** A room that retains four events, whose snapshot has a part for each row. */
async function open(way, rows, size) {
  const room = app.room('parts')
  const name = unique()
  const { client, frames } = app.connect(way, { query: { object: name } })
  await room.act('fill', rows, size)
  return { ...room, frames, sockets: app.sockets(name), watch: (options) => client.watch.$stream(room.where, options) }
}

describe.each(WAYS)('on %s', (way) => {
  test('a crowd shares its snapshots', async () => {
    const { watch, noted } = await open(way, 20, 10_000)
    const views = await Promise.all(range(1, 40).map(() => next(watch(), 21)))
    expect(new Set(views.map((events) => `${idsOf(events)}`))).toEqual(new Set([`${filled(20)}`]))
    // One a second, however slow the machine.
    expect((await noted('taken')).length).toBeLessThan(20)
  })

  test('a subscriber sees what was written before it came, also without an event', async () => {
    const { watch, act } = await open(way, 40, 10_000)
    await next(watch(), 1)
    await act('query', "UPDATE events SET text = 'new' WHERE id = '0000'")
    expect((await next(watch(), 2))[1].row.text).toBe('new')
  })

  test('a snapshot is followed by the events that outran the retention meanwhile, though the room slept', async () => {
    const { watch, act, object } = await open(way, 100, 70_000)
    const stream = watch()
    const first = await next(stream, 1)
    await act('count', 1, 290)
    await object.evict()
    await act('count', 291, 300)
    expect(idsOf([...first, ...(await next(stream, 400))])).toEqual([...filled(100), ...range(1, 300)])
  })
})

test('a room keeps about as much of its events as its snapshot weighs, and only for a time', async () => {
  const { watch, act, object } = await open(WORKER, 10, 10_000)
  await next(watch(), 11)
  for (const n of range(1, 30)) await act('setMany', ['0000'], `${n}`.repeat(10_000 / `${n}`.length))
  const kept = async () => {
    const { floor, head } = await object.call('extent')
    return head - floor
  }
  expect(await kept()).toBe(13)
  await object.call('store', { 'edgemux:reserve': { version: 1, after: 0, weight: 1e6, until: Date.now() } })
  await object.evict()
  expect(await kept()).toBe(4)
  expect((await object.stored()).keys).not.toContain('edgemux:reserve')
})

test('a socket object stays awake while a snapshot is on its way, and sleeps after it', async () => {
  const [slow, quick] = await Promise.all([open(DURABLE, 40, 1000), open(DURABLE, 40, 1000)])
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
  const { watch, act, sockets, frames } = await open(DURABLE, 0, 0)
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
