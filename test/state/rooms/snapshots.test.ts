import { describe, expect, test } from 'vitest'
import { range, WAYS, WORKER } from '../app.ts'
import { filled, idsOf, next, startRooms } from './app.ts'

const app = startRooms()

describe.each(WAYS)('on %s', (way) => {
  test('a crowd shares its snapshots', async () => {
    const { watch, noted } = await app.openFilled(way, 20, 10_000)
    const views = await Promise.all(range(1, 40).map(() => next(watch(), 21)))
    expect(new Set(views.map((events) => `${idsOf(events)}`))).toEqual(new Set([`${filled(20)}`]))
    // One a second, however slow the machine.
    expect((await noted('taken')).length).toBeLessThan(20)
  })

  test('a subscriber sees what was written before it came, also without an event', async () => {
    const { watch, act } = await app.openFilled(way, 40, 10_000)
    await next(watch(), 1)
    await act('query', "UPDATE events SET text = 'new' WHERE id = '0000'")
    expect((await next(watch(), 2))[1].row.text).toBe('new')
  })

  test('a snapshot is followed by the events that outran the retention meanwhile, though the room slept', async () => {
    const { watch, act, object } = await app.openFilled(way, 100, 70_000)
    const stream = watch()
    const first = await next(stream, 1)
    await act('count', 1, 290)
    await object.evict()
    await act('count', 291, 300)
    expect(idsOf([...first, ...(await next(stream, 400))])).toEqual([...filled(100), ...range(1, 300)])
  })
})

test('a room keeps about as much of its events as its snapshot weighs, and only for a time', async () => {
  const { watch, act, object } = await app.openFilled(WORKER, 10, 10_000)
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
