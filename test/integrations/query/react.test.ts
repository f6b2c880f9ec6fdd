// @vitest-environment happy-dom
import { QueryClient, QueryClientProvider, useMutation, useQuery } from '@tanstack/react-query'
import { RpcError } from 'edgemux'
import { createElement, StrictMode } from 'react'
import { createRoot } from 'react-dom/client'
import useSWR, { SWRConfig, useSWRConfig } from 'swr'
import useSWRInfinite from 'swr/infinite'
import useSWRSubscription from 'swr/subscription'
import { describe, expect, onTestFinished, test } from 'vitest'
import { createApp } from './router.ts'

function Probe({ run }) {
  run()
  return null
}

function useProcedure(procedure, params) {
  const { data, error } = useSWR(procedure.$swrKey(params), procedure.$swrFetcher(), { shouldRetryOnError: false })
  return { data, error }
}

/** Renders a hook under both libraries' providers. `latest` gives what it last returned. */
function render(useHook) {
  const cache = new QueryClient()
  const root = createRoot(document.createElement('div'))
  let value
  const run = () => (value = useHook(cache))
  const strict = createElement(StrictMode, null, createElement(Probe, { run }))
  // Within StrictMode, SWR drops a provider's state before a subscription's effect runs again.
  const swr = createElement(SWRConfig, { value: { provider: () => new Map() } }, strict)
  root.render(createElement(QueryClientProvider, { client: cache }, swr))
  onTestFinished(() => {
    root.unmount()
    cache.clear()
  })
  return { latest: () => value, unmount: () => root.unmount() }
}

describe('TanStack Query', () => {
  test('a mutation refreshes the queries below a prefix', async () => {
    const { queries } = createApp()
    const { latest } = render((cache) => ({
      titles: useQuery(queries.books.page.$queryOptions({ from: 2, size: 9 })).data?.titles,
      add: useMutation({
        ...queries.books.add.$mutationOptions(),
        onSuccess: () => cache.invalidateQueries({ queryKey: queries.books.$key() }),
      }),
    }))
    await expect.poll(() => latest()?.titles).toEqual(['Beloved'])
    latest().add.mutate({ title: 'Kim' })
    await expect.poll(() => latest().titles).toEqual(['Beloved', 'Kim'])
  })

  test('a stream is open once for as long as its component is mounted', async () => {
    const { queries, listeners } = createApp()
    const { latest, unmount } = render(() => useQuery(queries.news.$streamOptions()).data)
    await expect.poll(() => listeners.size).toBe(1)
    for (const listener of listeners) listener.push('one')
    await expect.poll(latest).toBe('one')
    unmount()
    await expect.poll(() => listeners.size).toBe(0)
  })
})

describe('SWR', () => {
  test('keys tell dates and bigints apart, and are steady from render to render', async () => {
    const { queries, seen } = createApp()
    const sales = () =>
      [0, 1].flatMap((at) => [0n, 1n].map((shop) => ({ since: new Date(at), shop: 2n ** 60n + shop })))
    const { latest } = render(() => sales().map((params) => useProcedure(queries.booksSold, params).data))
    await expect.poll(latest).toEqual(sales())
    expect(seen.calls).toHaveLength(4)
  })

  test('a failure lands in error', async () => {
    const { queries } = createApp()
    const { latest } = render(() => useProcedure(queries.books.get, { id: '9' }))
    await expect.poll(latest).toMatchObject({ data: undefined, error: { code: 404, data: { id: '9' } } })
  })

  test('a filter revalidates a group and nothing else', async () => {
    const { queries, titles, seen } = createApp()
    const { latest } = render(() => ({
      title: useProcedure(queries.books.get, { id: '0' }).data?.title,
      who: useProcedure(queries.whoAmI, undefined).data,
      mutate: useSWRConfig().mutate,
    }))
    await expect.poll(latest).toMatchObject({ title: 'Emma', who: 'nobody' })
    titles[0] = 'Kim'
    await latest().mutate(queries.books.$swrFilter())
    await expect.poll(() => latest().title).toBe('Kim')
    expect(seen.calls).toEqual(['books.get', 'whoAmI', 'books.get'])
  })

  test('the key and fetcher also page', async () => {
    const { page } = createApp().queries.books
    const keyOf = (at) => page.$swrKey({ from: at * 2, size: 2 })
    const { latest } = render(() => useSWRInfinite(keyOf, page.$swrFetcher(), { initialSize: 2 }).data)
    await expect.poll(() => latest()?.flatMap(({ titles }) => titles)).toEqual(['Emma', 'Ulysses', 'Beloved'])
  })

  test('a subscription shows events and failures, and ends with its component', async () => {
    const { queries, listeners } = createApp()
    function subscribe() {
      return render(() => {
        const { data, error } = useSWRSubscription(queries.news.$swrKey(), queries.news.$swrSubscriber())
        return { data, code: error?.code }
      })
    }
    const failing = subscribe()
    await expect.poll(() => listeners.size).toBe(1)
    for (const listener of listeners) {
      listener.push('one')
      listener.error(new RpcError(403, 'No more'))
    }
    await expect.poll(failing.latest).toEqual({ data: 'one', code: 403 })
    expect(listeners.size).toBe(0)

    const leaving = subscribe()
    await expect.poll(() => listeners.size).toBe(1)
    leaving.unmount()
    await expect.poll(() => listeners.size).toBe(0)
  })
})
