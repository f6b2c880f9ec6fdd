import { describe, expect, test } from 'vitest'
import { resultOf } from '../../../src/state/rooms/calls.ts'
import { DURABLE } from '../app.ts'
import { next } from './app.ts'
import { alarmAfterWaking, startDataRooms } from './data-app.ts'

const app = startDataRooms()
const HOUR = 3_600_000

describe('a task that books its next run under its own id', () => {
  async function begin(input) {
    const room = app.room()
    await room.run(['start', 'repeat', { n: 1, ...input }, { id: 'poll' }])
    const began = async () => (await room.noted('began')).map(({ id, n, attempt }) => `${id} ${n} ${attempt}`)
    await expect.poll(began).toEqual(['poll 1 1'])
    return { ...room, began, open: (n) => app.http.open({ gate: `${room.key} ${n}` }) }
  }

  test.each([{}, { through: 'an action' }, { throws: true }])(
    'goes on, and the next waits for it (%j)',
    async (input) => {
      const { key, run, began, open, noted } = await begin(input)
      await run(['start', 'steps', []])
      await expect.poll(() => noted('ran')).toHaveLength(1)
      expect(await began()).toEqual(['poll 1 1'])
      await open(1)
      await expect.poll(began).toEqual(['poll 1 1', 'poll 2 1'])
      expect([await app.http.head({ key }), await noted('aborted')]).toEqual(['1', []])
      expect(await noted('failed')).toHaveLength(input.throws ? 1 : 0)
      await run(['cancel', 'poll'])
    },
  )

  test.each([[['cancel', 'poll']], [['start', 'steps', [], { id: 'poll' }]]])(
    'ends with that run at %j',
    async (step) => {
      const { run, noted, object } = await begin()
      await run(step)
      await expect.poll(() => noted('aborted')).toHaveLength(1)
      await expect.poll(() => run('SELECT * FROM _edgemux_tasks')).toEqual([])
      expect([await noted('began'), Object.keys((await object.stored()).kv)]).toMatchObject([
        [{ n: 1 }],
        ['edgemux:room'],
      ])
    },
  )

  test('runs again if its object dies, and the series stays one', async () => {
    const { run, began, open, object } = await begin()
    await object.call('reset')
    await object.call('ringNow')
    await open(1)
    await expect.poll(began).toEqual(['poll 1 1', 'poll 1 2', 'poll 2 1'])
    expect(await run('SELECT id FROM _edgemux_tasks')).toEqual([{ id: 'poll' }])
    await run(['cancel', 'poll'])
  })
})

describe('where the code of an object lacks', () => {
  test('an action, its call is a 503', async () => {
    const { key } = app.room()
    await expect(app.http.added({ key, isLacking: true })).rejects.toMatchObject({ code: 503 })
    expect(await app.http.added({ key })).toBe('new')
  })

  test('an action and is edgemux 0.2.0, its call is a 503 too', () => {
    const thrown = { name: 'TypeError', message: 'The action "pin" of room "board" does not exist' }
    expect(() => resultOf({ thrown })).toThrow(expect.objectContaining({ code: 503 }))
  })

  test('a snapshot, a stream tries again until it has one', async () => {
    const { key } = app.room()
    await app.http.deploy({ without: 'snapshot' })
    const first = app
      .connect(DURABLE, { backoff: { min: 50, max: 100 } })
      .client.watch.$stream({ key }, { retry: 1000 })
      .next()
    await expect.poll(() => app.lastError().catch(String)).toMatch(/The snapshot of room "data" is not in the code/)
    await app.http.deploy({})
    expect((await first).value).toBe('snapshot')
  })

  test('a snapshot, a running stream that needs one reopens until it has it', async () => {
    const { key } = app.room()
    const stream = app.connect(DURABLE).client.watch.$stream({ key })
    await next(stream, 1)
    const errors = async () => (await app.notes({ what: 'error' })).length
    const before = await errors()
    await app.http.deploy({ without: 'snapshot' })
    await app.http.erase({ key })
    await expect.poll(errors).toBeGreaterThan(before + 1)
    await app.http.deploy({})
    expect(await next(stream, 1)).toEqual(['snapshot'])
  })

  test('a task, that waits with its input and its attempts for code that has it', async () => {
    const { run, object, noted } = app.room()
    await run(['start', 'steps', ['SELECT 7 AS n'], { delay: HOUR }])
    await app.http.deploy({ without: 'tasks' })
    await object.call('unguarded', { query: 'UPDATE _edgemux_tasks SET due = 1' })
    await object.evict()
    await object.call('ringNow')
    await expect.poll(() => app.server.logs.join()).toMatch(/a task "steps" that its code lacks/)
    expect([await run('SELECT attempt FROM _edgemux_tasks'), await noted('failed')]).toEqual([[{ attempt: 0 }], []])
    await expect.poll(async () => (await object.stored()).alarm).toBeGreaterThan(Date.now() + HOUR)

    await app.http.deploy({})
    await object.evict()
    await run('SELECT 1')
    await expect.poll(() => noted('ran')).toMatchObject([{ result: [{ n: 7 }] }])
  })
})

describe('an eviction and a read do not put off', () => {
  test('the trimming of old events', async () => {
    const room = app.room({ ageing: true })
    await room.run(['publish', 1])
    await room.object.call('unguarded', { query: 'UPDATE _edgemux_events SET at = 1' })
    await alarmAfterWaking(room)
    await expect.poll(() => room.run('SELECT * FROM _edgemux_events')).toEqual([])
  })
})
