// @vitest-environment happy-dom
import { QueryClient, QueryClientProvider, QueryObserver, useQuery } from '@tanstack/react-query'
import { createRouter, createRpc, pushStream, RpcError, withId } from 'edgemux'
import { createClient } from 'edgemux/client'
import { createQueries } from 'edgemux/query'
import { createElement, Fragment, StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import useSWRSubscription from 'swr/subscription'
import { expect, onTestFinished, test } from 'vitest'
import * as z from 'zod'

const all = { initial: [], reduce: (seen, n) => [...seen, n] }
const upTo = (count) => Array.from({ length: count }, (_, at) => at + 1)

/** A log of the numbers from 1, replayed from the cursor, behind a link that can be cut. */
function createLog(count, { hasIds = true, defaults = {} } = {}) {
  const readers = new Set()
  const links = new Set()
  const eventOf = (n) => (hasIds ? withId(n, `${n}`) : n)
  const watch = createRpc().stream({
    response: z.int32(),
    handler: ({ lastEventId }) =>
      pushStream((reader) => {
        for (const n of upTo(count).slice(Number(lastEventId ?? 0))) reader.push(eventOf(n))
        readers.add(reader)
        return () => void readers.delete(reader)
      }),
  })
  const router = createRouter({ watch })
  function dispatch({ headers, ...request }, receiver) {
    const call = router.dispatch(request, {
      transport: 'http',
      header: (name) => headers[name],
      send: receiver.message,
    })
    links.add(() => {
      receiver.error(Object.assign(new RpcError(0, 'Cut'), { reason: 'connection' }))
    })
    return call
  }
  const options = { baseUrl: 'http://localhost', backoff: { min: 1, max: 1 }, dispatchers: { http: { dispatch } } }
  const client = createClient(options)
  const cache = new QueryClient({ defaultOptions: { queries: { retryDelay: 0, retry: true, ...defaults } } })
  onTestFinished(() => {
    cache.clear()
    client.$close()
  })
  return {
    cache,
    readers,
    watch: createQueries(client).watch,
    expected: () => upTo(count),
    add() {
      count++
      for (const reader of readers) reader.push(eventOf(count))
    },
    cut() {
      for (const cut of [...links]) if (links.delete(cut)) cut()
    },
  }
}

const View = ({ useText }) => `${useText()};`

function mount(cache, useText) {
  const node = document.createElement('div')
  const root = createRoot(node)
  onTestFinished(() => root.unmount())
  function show(copies) {
    const views = upTo(copies).map((key) => createElement(View, { key, useText }))
    root.render(
      createElement(
        StrictMode,
        null,
        createElement(QueryClientProvider, { client: cache }, createElement(Fragment, null, views)),
      ),
    )
  }
  return { show, text: () => node.textContent }
}

function observe(cache, options) {
  const observer = new QueryObserver(cache, options)
  const shown = []
  const leave = observer.subscribe(({ data }) => data && shown.push(data))
  return { shown, leave, data: () => observer.getCurrentResult().data }
}

test.for([1, 2, 3, 5, 8])(
  '%i events that come as the stream opens are all shown, and never taken back',
  async (count) => {
    const { cache, watch } = createLog(count)
    const { shown, data } = observe(cache, watch.$streamOptions(undefined, all))
    await expect.poll(data).toEqual(upTo(count))
    const lengths = shown.map(({ length }) => length)
    expect(lengths).toEqual(lengths.toSorted())
  },
)

test('an invalidation just after it opens is not undone by the older stream', async () => {
  const { cache, watch, readers } = createLog(1)
  observe(cache, watch.$streamOptions(undefined, all))
  await cache.refetchQueries()
  const [old] = readers
  await cache.invalidateQueries()
  await expect.poll(() => [cache.isFetching(), readers.size, readers.has(old)]).toEqual([1, 1, false])
})

test('coming back reopens it, whatever the cache has for defaults', async () => {
  const { cache, watch, add } = createLog(1, { defaults: { refetchOnMount: false, staleTime: Infinity } })
  const first = observe(cache, watch.$streamOptions(undefined, all))
  await expect.poll(first.data).toEqual([1])
  first.leave()
  add()
  await expect.poll(observe(cache, watch.$streamOptions(undefined, all)).data).toEqual([1, 2])
})

test('each view of a stream has its own data, and one key matches them all', async () => {
  const { cache, watch } = createLog(3)
  const sum = { view: 'sum', initial: 0, reduce: (total, n) => total + n }
  const views = [all, sum].map((folding) => observe(cache, watch.$streamOptions(undefined, folding)))
  await expect.poll(() => views.map(({ data }) => data())).toEqual([[1, 2, 3], 6])
  expect(cache.getQueriesData({ queryKey: watch.$key() })).toHaveLength(2)
})

test("a reducer that throws is the query's error, and closes the stream", async () => {
  const { cache, watch, readers } = createLog(2, { defaults: { retry: false } })
  const options = watch.$streamOptions(undefined, { initial: 0, reduce: (_, n) => (n < 2 ? n : JSON.parse('')) })
  observe(cache, options)
  await expect
    .poll(() => cache.getQueryState(options.queryKey))
    .toMatchObject({ data: 1, error: expect.any(SyntaxError) })
  expect(readers.size).toBe(0)
})

test.for([true, false])('components in StrictMode stay exact through any two upsets (ids: %s)', async (hasIds) => {
  const { cache, watch, readers, add, cut, expected } = createLog(1, { hasIds })
  const { show, text } = mount(cache, () => useQuery(watch.$streamOptions(undefined, all)).data)
  const upsets = [
    cut,
    () => void cache.invalidateQueries(),
    () => void cache.resetQueries(),
    () => void cache.refetchQueries({}, { cancelRefetch: false }),
    () => show(1),
    () => show(0),
  ]
  for (const first of upsets) {
    for (const second of upsets) {
      for (const upset of [first, second]) {
        add()
        upset()
        await new Promise((resolve) => setImmediate(resolve))
      }
      show(2)
      add()
      const settled = () => [text(), readers.size, cache.isFetching()]
      await expect.poll(settled, { interval: 2 }).toEqual([`${expected()};`.repeat(2), 1, 1])
    }
  }
  show(0)
  await expect.poll(() => readers.size).toBe(0)
})

test('SWR folds one stream for all components, through a cut, and starts again when they return', async () => {
  const { cache, watch, readers, add, cut } = createLog(2)
  const { show, text } = mount(
    cache,
    () => useSWRSubscription(watch.$swrKey(undefined, { view: 'all' }), watch.$swrSubscriber(all)).data,
  )
  show(2)
  await expect.poll(text).toBe('1,2;1,2;')
  cut()
  add()
  await expect.poll(() => [text(), readers.size]).toEqual(['1,2,3;1,2,3;', 1])
  show(0)
  await expect.poll(() => readers.size).toBe(0)
  add()
  show(1)
  await expect.poll(text).toBe('1,2,3,4;')
})
