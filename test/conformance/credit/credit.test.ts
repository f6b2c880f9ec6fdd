import { describe, expect, test } from 'vitest'
import { newTag, startTargets } from '../targets.ts'
import { router, textOf } from './router.ts'

const targets = startTargets({ router, worker: 'test/conformance/credit/worker.ts' })

describe.each(targets)('over $name', ({ connect }) => {
  test.for(['text', 'file'])('events of %s that are each larger than the window all arrive', async (as) => {
    const size = 2_100_000
    const events = await Array.fromAsync(connect().events.$stream({ ...newTag(), small: 0, large: 3, size, as }))
    const isWhole = ({ n, text, file }) => (file ? file.size === size : text === textOf(n, size))
    expect(events.map(isWhole)).toEqual([true, true, true])
  })
})

describe.each(targets.filter(({ transport }) => transport === 'ws'))('over $name', ({ connect }) => {
  /** Once that many have been made, whatever else the server would send has time to follow. */
  async function expectMade(client, tag, count) {
    await expect.poll(() => client.made(tag)).toBeGreaterThanOrEqual(count)
    for (let turn = 0; turn < 10; turn++) expect(await client.made(tag)).toBe(count)
  }

  test.for(['text', 'file'])(
    'a reader that stops holds back %s by its size, though it has credit for more events',
    async (as) => {
      const [client, { tag }] = [connect(), newTag()]
      const stream = client.events.$stream({ tag, small: 300, large: 9, size: 700_000, as })
      for (let n = 0; n < 300; n++) await stream.next()
      await expectMade(client, tag, 3)
      await stream.next()
      await stream.next()
      await expectMade(client, tag, 5)
      expect(await Array.fromAsync(stream, ({ n }) => n)).toEqual([303, 304, 305, 306, 307, 308, 309])
    },
  )

  test('events that waited through a reconnection give the new stream no credit', async () => {
    const [client, { tag }] = [connect(), newTag()]
    const stream = client.events.$stream({ tag, small: 0, large: 12, size: 700_000, as: 'text' })
    await stream.opened
    await expectMade(client, tag, 3)
    client.$reconnect()
    await expectMade(client, tag, 6)
    for (let n = 0; n < 3; n++) await stream.next()
    await expectMade(client, tag, 6)
    expect(await Array.fromAsync(stream, ({ n }) => n)).toEqual([4, 5, 6, 7, 8, 9, 10, 11, 12])
  })
})
