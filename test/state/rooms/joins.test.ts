import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { ownTimer } from '../../../src/router/timers.ts'
import { joinRoom } from '../../../src/state/rooms/snapshots/joins.ts'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

/** `asked` has the settlers of each request that the room got. */
function startRoom() {
  const address = crypto.randomUUID()
  const asked = []
  const ask = () => new Promise((resolve, reject) => asked.push({ resolve, reject }))
  const join = () => joinRoom(address, ask, ownTimer)
  async function answer(picture) {
    await vi.advanceTimersByTimeAsync(0)
    asked.at(-1).resolve(picture)
    await vi.advanceTimersByTimeAsync(0)
  }
  return { asked, join, answer }
}

const picture = (head, length = 1) => ({ head, parts: ['a'.repeat(length), 'b'] })

test('those who come while a snapshot is asked for share the next one', async () => {
  const { asked, join, answer } = startRoom()
  const early = [join(), join()]
  await vi.advanceTimersByTimeAsync(0)
  const late = [join(), join(), join()]
  await answer(picture(1))
  await answer(picture(2))
  expect((await Promise.all([...early, ...late])).map(({ head }) => head)).toEqual([1, 1, 2, 2, 2])
  expect(asked).toHaveLength(2)
})

test('one of those who wait takes over from a request that has died', async () => {
  const { asked, join, answer } = startRoom()
  const [, ...others] = [join(), join(), join()]
  await vi.advanceTimersByTimeAsync(5000)
  await answer(picture(1))
  expect((await Promise.all(others)).map(({ head }) => head)).toEqual([1, 1])
  expect(asked).toHaveLength(2)
})

test("a room's failure reaches all who wait, and a request's used-up budget only that request", async () => {
  const { asked, join } = startRoom()
  const outcomes = Promise.all([join(), join(), join()].map((joined) => joined.catch(({ message }) => message)))
  for (const message of ['Too many subrequests', 'Too large']) {
    await vi.advanceTimersByTimeAsync(0)
    asked.at(-1).reject(new Error(message))
  }
  expect(await outcomes).toEqual(['Too many subrequests', 'Too large', 'Too large'])
})

test('a join waits while much of other snapshots is on its way, but not where they are all the same', async () => {
  const { asked, join, answer } = startRoom()
  const held = []
  for (const head of [1, 1, 1, 1, 2]) {
    held.push(join())
    await answer(picture(head, 3e6))
  }
  expect(asked).toHaveLength(5)
  held.push(join())
  await vi.advanceTimersByTimeAsync(999)
  expect(asked).toHaveLength(5)
  await vi.advanceTimersByTimeAsync(1)
  await answer(picture(3))
  for (const snapshot of await Promise.all(held)) snapshot.release()
  void join()
  await vi.advanceTimersByTimeAsync(0)
  expect(asked).toHaveLength(7)
})

test('a subscriber keeps its snapshot while it goes on reading, and loses it when it stops', async () => {
  const { join, answer } = startRoom()
  const joined = join()
  await answer({ head: 7, parts: [...'abcdef'] })
  const snapshot = await joined
  for (const part of 'abcd') {
    await vi.advanceTimersByTimeAsync(140_000)
    expect(snapshot.next()).toEqual(['start', part])
  }
  await vi.advanceTimersByTimeAsync(300_000)
  expect(snapshot.next()).toBeUndefined()
  expect(vi.getTimerCount()).toBe(0)
})
