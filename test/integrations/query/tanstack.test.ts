import {
  dehydrate,
  hydrate,
  InfiniteQueryObserver,
  MutationObserver,
  QueryClient,
  QueryObserver,
  skipToken,
} from '@tanstack/query-core'
import { RpcError } from 'edgemux'
import { createQueries } from 'edgemux/query'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createApp } from './router.ts'

function setUp() {
  const cache = new QueryClient({ defaultOptions: { queries: { retry: false, staleTime: Number.POSITIVE_INFINITY } } })
  onTestFinished(() => cache.clear())
  function watch(options) {
    const observer = new QueryObserver(cache, options)
    const leave = observer.subscribe(() => {})
    onTestFinished(leave)
    return { result: () => observer.getCurrentResult(), leave }
  }
  return { ...createApp(), cache, watch }
}

describe('queries', () => {
  test('equal params share an entry, whatever the order of their keys', async () => {
    const { cache, queries, seen } = setUp()
    await cache.fetchQuery(queries.books.page.$queryOptions({ from: 0, size: 1 }))
    const again = await cache.fetchQuery(queries.books.page.$queryOptions({ size: 1, from: 0 }))
    expect(again).toEqual({ titles: ['Emma'], next: 1 })
    expect(seen.calls).toEqual(['books.page'])
  })

  test('a failure lands in the error branch with its declared data', async () => {
    const { queries, watch } = setUp()
    const { result } = watch(queries.books.get.$queryOptions({ id: '9' }))
    await expect.poll(() => result().status).toBe('error')
    expect(result().error).toBeInstanceOf(RpcError)
    expect(result()).toMatchObject({ data: undefined, error: { code: 404, declared: true, data: { id: '9' } } })
  })

  test('params that cannot be sent fail in the error branch, not in the render', async () => {
    const { queries, watch } = setUp()
    const { result } = watch(queries.booksSold.$queryOptions({ since: new Date(Number.NaN), shop: 1n }))
    await expect.poll(() => result().error?.message).toMatch(/Invalid Date at "since"/)
  })

  test('a procedure without a result gives null', async () => {
    const { cache, queries } = setUp()
    expect(await cache.fetchQuery(queries.nothing.$queryOptions())).toBeNull()
  })

  test('call options reach the call', async () => {
    const { cache, queries } = setUp()
    const options = queries.whoAmI.$queryOptions(undefined, { headers: { authorization: 'Ada' } })
    expect(await cache.fetchQuery(options)).toBe('Ada')
  })

  test("the last observer's leaving aborts the handler", async () => {
    const { queries, seen, watch } = setUp()
    const { leave } = watch(queries.hang.$queryOptions())
    await expect.poll(() => seen.signals[0]?.aborted).toBe(false)
    leave()
    await expect.poll(() => seen.signals[0].aborted).toBe(true)
  })

  test('skipToken holds a query or a stream back', () => {
    const { queries, watch } = setUp()
    for (const options of [queries.books.get.$queryOptions(skipToken), queries.news.$streamOptions(skipToken)]) {
      expect(watch(options).result()).toMatchObject({ status: 'pending', fetchStatus: 'idle' })
    }
  })

  test('a query that is held back neither shows nor breaks the one without params', async () => {
    const { cache, queries, watch } = setUp()
    const live = watch(queries.nothing.$queryOptions())
    await expect.poll(() => live.result().status).toBe('success')
    const held = watch(queries.nothing.$queryOptions(skipToken))
    await cache.invalidateQueries({ queryKey: queries.nothing.$key() })
    expect([live.result().status, held.result().status]).toEqual(['success', 'pending'])
  })
})

describe('keys', () => {
  const sales = [
    { since: new Date(0), shop: 2n ** 60n },
    { since: new Date(1), shop: 2n ** 60n },
    { since: new Date(1), shop: 2n ** 60n + 1n },
  ]

  async function filled() {
    const app = setUp()
    const { cache, queries } = app
    const entries = {
      ...Object.fromEntries(sales.map((params, at) => [`sold${at}`, queries.booksSold.$queryOptions(params)])),
      emma: queries.books.get.$queryOptions({ id: '0' }),
      ulysses: queries.books.get.$queryOptions({ id: '1' }),
      page: queries.books.page.$queryOptions({ from: 0, size: 1 }),
    }
    for (const options of Object.values(entries)) await cache.fetchQuery(options)
    const invalidated = () =>
      Object.keys(entries).filter((name) => cache.getQueryState(entries[name].queryKey).isInvalidated)
    return { ...app, invalidated }
  }

  test('tell dates and bigints apart, and the handler gets the real values', async () => {
    const { cache, queries } = await filled()
    expect(sales.map((params) => cache.getQueryData(queries.booksSold.$queryOptions(params).queryKey))).toEqual(sales)
  })

  test.each([
    ['the client', (queries) => queries.$key(), ['sold0', 'sold1', 'sold2', 'emma', 'ulysses', 'page']],
    ['a group', (queries) => queries.books.$key(), ['emma', 'ulysses', 'page']],
    ['a procedure', (queries) => queries.books.get.$key(), ['emma', 'ulysses']],
    ['params', (queries) => queries.books.get.$key({ id: '1' }), ['ulysses']],
    ['a date', (queries) => queries.booksSold.$key({ since: new Date(1) }), ['sold1', 'sold2']],
    ['a bigint', (queries) => queries.booksSold.$key({ shop: 2n ** 60n }), ['sold0', 'sold1']],
  ])('invalidate by %s', async (_, keyOf, expected) => {
    const { cache, queries, invalidated } = await filled()
    await cache.invalidateQueries({ queryKey: keyOf(queries) })
    expect(invalidated()).toEqual(expected)
  })

  test('a prefix keeps two clients apart', async () => {
    const { cache, client, invalidated } = await filled()
    await cache.invalidateQueries({ queryKey: createQueries(client, { prefix: 'other' }).$key() })
    expect(invalidated()).toEqual([])
  })

  test('survive the JSON of server rendering', () => {
    const { cache, queries } = setUp()
    const { queryKey } = queries.booksSold.$queryOptions(sales[0])
    cache.setQueryData(queryKey, 'kept')
    const browser = setUp().cache
    hydrate(browser, JSON.parse(JSON.stringify(dehydrate(cache))))
    expect(browser.getQueriesData({ queryKey: queries.booksSold.$key(sales[0]) })).toEqual([[queryKey, 'kept']])
  })

  test('awaiting the tree makes no call', async () => {
    const { queries, seen } = setUp()
    expect(await queries.books).toBe(queries.books)
    expect(seen.calls).toEqual([])
  })
})

test('a mutation gives its result or its failure, and is found by its prefix', async () => {
  const { cache, queries } = setUp()
  const add = new MutationObserver(cache, queries.books.add.$mutationOptions())
  expect(await add.mutate({ title: 'Kim' })).toBe(4)
  await expect(add.mutate({ title: 'Kim' })).rejects.toMatchObject({ code: 409, data: { at: 3 } })
  expect(cache.getMutationCache().findAll({ mutationKey: queries.books.$key() })).toHaveLength(2)
})

test('an infinite query pages to the end, apart from the plain query with the same params', async () => {
  const { cache, queries } = setUp()
  await cache.fetchQuery(queries.books.page.$queryOptions({ from: 0, size: 2 }))
  const paging = { initialPageParam: 0, getNextPageParam: (page) => page.next }
  const options = queries.books.page.$infiniteOptions((from) => ({ from, size: 2 }), paging)
  const observer = new InfiniteQueryObserver(cache, options)
  await observer.refetch()
  const { data, hasNextPage } = await observer.fetchNextPage()
  expect(data.pages.map((page) => page.titles)).toEqual([['Emma', 'Ulysses'], ['Beloved']])
  expect(hasNextPage).toBe(false)
  expect(cache.getQueryCache().findAll({ queryKey: queries.books.page.$key({ size: 2 }) })).toHaveLength(2)
})

describe('a stream feeding a query', () => {
  const collected = { initial: [], reduce: (all, event) => [...all, event] }

  async function listening(options?) {
    const app = setUp()
    const watched = app.watch(app.queries.news.$streamOptions(undefined, options))
    await expect.poll(() => app.listeners.size).toBe(1)
    return { ...app, ...watched, source: [...app.listeners][0] }
  }

  test('shows each event while the stream is open', async () => {
    const { source, result } = await listening()
    for (const event of ['one', 'two']) {
      source.push(event)
      await expect.poll(result).toMatchObject({ data: event, status: 'success', fetchStatus: 'fetching' })
    }
    source.close()
    await expect.poll(result).toMatchObject({ data: 'two', fetchStatus: 'idle' })
  })

  test('gives null, or the initial value, where there was no event', async () => {
    for (const [options, data] of [
      [undefined, null],
      [collected, []],
    ]) {
      const { source, result } = await listening(options)
      source.close()
      await expect.poll(result).toMatchObject({ status: 'success', data })
    }
  })

  test('keeps its events beside a later failure', async () => {
    const { source, result } = await listening(collected)
    source.push('one')
    source.push('two')
    source.error(new RpcError(403, 'No more'))
    await expect.poll(result).toMatchObject({ status: 'error', error: { code: 403 }, data: ['one', 'two'] })
  })

  test('starts afresh when it is invalidated, and closes the old stream', async () => {
    const { cache, queries, listeners, source, result } = await listening(collected)
    source.push('old')
    await expect.poll(() => result().data).toEqual(['old'])
    void cache.invalidateQueries({ queryKey: queries.news.$key() })
    await expect.poll(() => listeners.size === 1 && !listeners.has(source)).toBe(true)
    for (const listener of listeners) listener.push('new')
    await expect.poll(() => result().data).toEqual(['new'])
  })

  test('closes with its last observer and reopens with the next, however long other data stays fresh', async () => {
    const { queries, listeners, source, result, leave, watch } = await listening()
    source.push('one')
    await expect.poll(() => result().data).toBe('one')
    leave()
    await expect.poll(() => listeners.size).toBe(0)
    watch(queries.news.$streamOptions())
    await expect.poll(() => listeners.size).toBe(1)
  })
})
