import { describe, expect, test } from 'vitest'
import { DURABLE, unique } from '../../../state/app.ts'
import { next } from '../../../state/rooms/app.ts'
import { alarmAfterWaking, startDataRooms } from '../../../state/rooms/data-app.ts'

const app = startDataRooms()

describe('an eviction and a read do not put off', () => {
  test('a delivery whose wait has grown', async () => {
    const room = app.room()
    await room.run(['publish', 1])
    await room.object.call('addListeners', { count: 1, name: `unreachable ${unique()}` })
    await room.object.call('store', { 'edgemux:unsettled': 128_000 })
    await room.object.evict()
    // It finds no time, as where edgemux 0.2.0 stored the wait, so it tries at once.
    await room.run('SELECT 1')
    await expect.poll(async () => (await room.object.stored()).kv['edgemux:unsettled']).toBe(256_000)
    const { alarm } = await room.object.stored()
    expect(alarm).toBeGreaterThan(Date.now() + 128_000)
    expect([await alarmAfterWaking(room), await alarmAfterWaking(room)]).toEqual([alarm, alarm])
  })

  test('a first retry, which settles the delivery', async () => {
    const { key, run, object } = app.room()
    await next(app.connect(DURABLE).client.watch.$stream({ key }), 1)
    await run(['publish', 1])
    const isOwed = async () => {
      await object.call('reset')
      await run('SELECT 1')
      return 'edgemux:unsettled' in (await object.stored()).kv
    }
    await expect.poll(isOwed, { interval: 300 }).toBe(false)
  })
})
