import { MutationObserver, QueryClient, QueryObserver } from '@tanstack/query-core'
import { RpcError } from 'edgemux'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createApp } from './router.ts'

const collected = { initial: [], reduce: (all, event) => [...all, event] }

function show(folding?, more?) {
  const app = createApp()
  const cache = new QueryClient()
  const options = { ...app.queries.news.$streamOptions(undefined, folding), ...more }
  const observer = new QueryObserver(cache, options)
  const leave = observer.subscribe(() => {})
  onTestFinished(() => cache.clear())
  const result = () => observer.getCurrentResult()
  const push = (event) => [...app.listeners].map((listener) => listener.push(event))
  const isLive = () => expect.poll(() => [result().isFetching, result().status]).toEqual([true, 'success'])
  return { ...app, cache, options, observer, leave, result, push, isLive }
}

test.for([
  [undefined, null],
  [collected, []],
])('a stream that has opened and is quiet is no longer pending (%#)', async ([folding, data]) => {
  const { result, seen } = show(folding)
  await expect.poll(result).toMatchObject({ status: 'success', fetchStatus: 'fetching', data })
  expect(seen.calls).toEqual(['news'])
})

describe.for(['invalidateQueries', 'refetchQueries', 'resetQueries'])('a mutation that awaits %s', (method) => {
  test.for(['while it opens', 'while it is quiet', 'after an event'])(
    'settles with a stream shown, %s',
    async (when) => {
      const { cache, queries, listeners, result, push, isLive } = show(collected)
      if (when !== 'while it opens') await isLive()
      if (when === 'after an event') push('old')
      const onSuccess = () => cache[method]({ queryKey: queries.$key() })
      const add = new MutationObserver(cache, { ...queries.books.add.$mutationOptions(), onSuccess })
      expect(await Promise.all([add.mutate({ title: 'Kim' }), add.mutate({ title: 'Lolly' })])).toEqual([4, 5])
      await isLive()
      await expect.poll(() => listeners.size).toBe(1)
      push('new')
      await expect.poll(() => result().data).toEqual(['new'])
    },
  )
})

test('a refetch keeps the last data until the new stream has an event', async () => {
  const { observer, result, push, isLive } = show()
  await isLive()
  push('one')
  await expect.poll(() => result().data).toBe('one')
  expect((await observer.refetch()).data).toBe('one')
})

test('a second observer shares the stream, and cancelling closes it', async () => {
  const { cache, options, listeners, seen, isLive } = show()
  await isLive()
  onTestFinished(new QueryObserver(cache, options).subscribe(() => {}))
  await isLive()
  await cache.cancelQueries()
  await expect.poll(() => listeners.size).toBe(0)
  expect(seen.calls).toEqual(['news'])
})

test('leaving just as it opens closes the stream', async () => {
  const { observer, leave, listeners, result } = show()
  await observer.refetch()
  leave()
  await expect.poll(() => [listeners.size, result().status]).toEqual([0, 'success'])
})

test("a stream that keeps failing after its start uses up TanStack Query's retries", async () => {
  const { listeners, seen, result, isLive } = show(undefined, { retry: 2, retryDelay: 0 })
  await isLive()
  const failAll = () => [...listeners].map((listener) => listener.error(new RpcError(403, 'No')))
  await expect.poll(() => failAll() && result().status).toBe('error')
  expect(seen.calls).toHaveLength(3)
})

test('fetchQuery gives all that a stream came to', async () => {
  const { queries, listeners } = createApp()
  const all = new QueryClient().fetchQuery(queries.news.$streamOptions(undefined, collected))
  await expect.poll(() => listeners.size).toBe(1)
  const [source] = listeners
  await new Promise((resolve) => setTimeout(resolve))
  source.push('one')
  source.close()
  expect(await all).toEqual(['one'])
})
