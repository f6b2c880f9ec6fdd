import { setImmediate as turn } from 'node:timers/promises'
import { createRouter, createRpc } from 'edgemux'
import { createLocalClient } from 'edgemux/client'
import { defineTopic } from 'edgemux/state'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import * as z from 'zod'
import { start, temporaryDirectory } from './app.ts'
import { board, chat } from './definitions.ts'

const rpc = createRpc()
const router = createRouter(
  {
    watch: rpc.stream({ handler: () => board.subscribe('a') }),
    watchLater: rpc.stream({
      async *handler({ signal }) {
        await turn()
        yield* board.subscribe('a', { signal })
      },
    }),
    first: rpc.procedure({
      async handler() {
        await turn()
        for await (const notes of board.subscribe('a')) return notes
      },
    }),
  },
  { onError() {} },
)

function connect({ env }) {
  const client = createLocalClient(router, { env })
  onTestFinished(() => client.$close())
  return client
}

describe.for(['memory', 'files'])('in %s', (kind) => {
  const where = () => ({ directory: kind === 'files' ? temporaryDirectory() : undefined })

  test('a restart keeps the data, fails what is under way, reopens streams, and runs a task again', async () => {
    const ran = []
    const platform = start({ ...where(), env: { ran } })
    const room = board.at(platform.env, 'a')
    await room.add(1)
    await room.start('stall')
    const stream = connect(platform).watch.$stream()
    expect((await stream.next()).value).toEqual([1])
    await expect.poll(() => ran).toEqual(['attempt 1'])

    const lost = board.head(platform.env, 'a').catch(String)
    await platform.restart()
    expect(await lost).toMatch(/has restarted/)
    expect([(await stream.next()).value, await room.notes()]).toEqual(['attempt 2', [1, 'attempt 2']])
  })
})

test('a subscription has the env of its call, also after an await and beside another platform', async () => {
  const platforms = [start(), start()]
  await Promise.all(platforms.map(({ env }, n) => board.at(env, 'a').add(n)))
  const clients = platforms.map(connect)
  const firstOf = async (stream) => (await stream.next()).value
  const ways = [
    (client) => client.first(),
    (client) => firstOf(client.watch.$stream()),
    (client) => firstOf(client.watchLater.$stream()),
  ]
  for (const way of ways) expect(await Promise.all(clients.map(way))).toEqual([[0], [1]])
})

test('fake timers bring a delayed task forward', async () => {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  const room = board.at(start().env, 'a')
  await room.start('add', 1, { delay: 3_600_000 })
  await vi.advanceTimersByTimeAsync(3_599_000)
  expect(await room.notes()).toEqual([])
  await vi.advanceTimersByTimeAsync(1000)
  await expect.poll(() => room.notes()).toEqual([1])
})

test('a platform that is closed ends its subscriptions, and refuses what follows', async () => {
  const { env, close, restart } = start()
  const events = board.subscribe('a', { env })[Symbol.asyncIterator]()
  await events.next()
  await close()
  await expect(events.next()).rejects.toThrow(/reopen the stream/)
  for (const use of [() => chat.head(env, 'a'), restart]) await expect(use()).rejects.toThrow(/platform is closed/)
})

const namesake = defineTopic({ name: 'board', binding: 'STATE', event: z.null() })

test.for([
  [() => start({}, board), /takes a list/],
  [() => start({}, [{}]), /takes a list/],
  [() => start({}, [board, namesake]), /two definitions of STATE\/board/],
  [() => start({ directory: '' }), /directory is a path/],
  [() => start({ env: { STATE: 1 } }), /env already has "STATE"/],
  [() => chat.head(start({}, [board]).env, 'a'), /does not serve "chat": add its definition/],
  [() => start() && chat.head({}, 'a'), /env has no binding "STATE".*pass the platform's env/],
  [() => start() && chat.subscribe('a')[Symbol.asyncIterator]().next(), /subscribe\(key, \{ env \}\)/],
])('a mistake is named (%#)', async ([make, message]) => {
  await expect(async () => make()).rejects.toThrow(message)
})
