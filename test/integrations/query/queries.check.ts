// Compiled by types.test.ts, and never run.
import {
  type InfiniteData,
  QueryClient,
  skipToken,
  useInfiniteQuery,
  useMutation,
  useQuery,
  useSuspenseQuery,
} from '@tanstack/react-query'
import type { ErrorOf } from 'edgemux/query'
import useSWR from 'swr'
import useSWRSubscription from 'swr/subscription'
import { expectTypeOf } from 'vitest'
import { createApp } from './router.ts'

const { client, queries } = createApp()
const cache = new QueryClient()
type Book = { id: string; title: string }
type Page = { titles: string[]; next: number | null }

export function useQueryTypes(id?: string): void {
  const options = queries.books.get.$queryOptions({ id: '1' })
  const { data, error } = useQuery(options)
  expectTypeOf(data).toEqualTypeOf<Book | undefined>()
  if (error?.declared) expectTypeOf([error.code, error.data] as const).toEqualTypeOf<readonly [404, { id: string }]>()
  expectTypeOf(error).toEqualTypeOf<ErrorOf<typeof client.books.get> | null>()

  const selected = useQuery({ ...options, select: (book) => book.title, retry: (_, failure) => !failure.code })
  expectTypeOf(selected.data).toEqualTypeOf<string | undefined>()
  expectTypeOf(selected.error).toEqualTypeOf(error)
  expectTypeOf(useSuspenseQuery(options).data).toEqualTypeOf<Book>()
  expectTypeOf(cache.getQueryData(options.queryKey)).toEqualTypeOf<Book | undefined>()
  expectTypeOf(useQuery(queries.nothing.$queryOptions()).data).toEqualTypeOf<null | undefined>()

  const maybe = queries.books.get.$queryOptions(id ? { id } : skipToken)
  expectTypeOf(useQuery(maybe).data).toEqualTypeOf<Book | undefined>()
  // @ts-expect-error: a query that may be skipped cannot suspend
  useSuspenseQuery(maybe)
  // @ts-expect-error: wrong params
  queries.books.get.$queryOptions({ id: 1 })
  // @ts-expect-error: missing params
  queries.books.get.$queryOptions()
  // @ts-expect-error: a transport that it does not offer
  queries.whoAmI.$queryOptions(undefined, { transport: 'ws' })
  // @ts-expect-error: unknown procedure
  queries.books.missing.$key()
  // @ts-expect-error: a stream is not a query
  queries.news.$queryOptions()
  // @ts-expect-error: a procedure is not a stream
  queries.nothing.$streamOptions()
  // @ts-expect-error: a group has no params
  queries.books.$key({ id: '1' })
  // @ts-expect-error: data of another type
  cache.setQueryData(options.queryKey, { id: 1 })
}

export function useMutationTypes(): void {
  const add = useMutation({ ...queries.books.add.$mutationOptions(), onSuccess: (count) => count.toFixed() })
  expectTypeOf(add.data).toEqualTypeOf<number | undefined>()
  expectTypeOf(add.error).toEqualTypeOf<ErrorOf<typeof client.books.add> | null>()
  add.mutate({ title: 'Emma' })
  // @ts-expect-error: missing params
  add.mutate()
  useMutation(queries.nothing.$mutationOptions()).mutate()
}

export function useInfiniteTypes(): void {
  const options = queries.books.page.$infiniteOptions((from) => ({ from, size: 2 }), {
    initialPageParam: 0,
    getNextPageParam: (page) => page.next,
  })
  const { data, error } = useInfiniteQuery(options)
  expectTypeOf(data?.pages).toEqualTypeOf<Page[] | undefined>()
  expectTypeOf(error).toEqualTypeOf<ErrorOf<typeof client.books.page> | null>()
  expectTypeOf(cache.getQueryData(options.queryKey)).toEqualTypeOf<InfiniteData<Page, number> | undefined>()

  const paramsOf = (from: number | undefined) => ({ from: from ?? 0, size: 2 })
  queries.books.page.$infiniteOptions(paramsOf, { initialPageParam: undefined, getNextPageParam: (page) => page.next })
  queries.books.page.$infiniteOptions(paramsOf, {
    initialPageParam: undefined,
    // @ts-expect-error: not a page param
    getNextPageParam: (page) => page.titles,
  })
}

export function useStreamTypes(): void {
  const { data, error } = useQuery(queries.news.$streamOptions())
  expectTypeOf(data).toEqualTypeOf<string | null | undefined>()
  if (error?.declared) expectTypeOf(error.data).toEqualTypeOf<{ since: Date }>()
  expectTypeOf(error).toEqualTypeOf<ErrorOf<typeof client.news> | null>()
  const total = queries.news.$streamOptions(undefined, { initial: 0, reduce: (sum, event) => sum + event.length })
  expectTypeOf(useQuery(total).data).toEqualTypeOf<number | undefined>()
}

export function useSwrTypes(id?: string): void {
  const { get } = queries.books
  expectTypeOf(useSWR(id ? get.$swrKey({ id }) : null, get.$swrFetcher()).data).toEqualTypeOf<Book | undefined>()
  const { data, error } = useSWRSubscription(queries.news.$swrKey(), queries.news.$swrSubscriber())
  expectTypeOf(data).toEqualTypeOf<string | undefined>()
  expectTypeOf(error).toEqualTypeOf<ErrorOf<typeof client.news> | undefined>()
  // @ts-expect-error: wrong params
  get.$swrKey({ id: 1 })
}

export function useFoldTypes(): void {
  const reduce = (lengths: Record<string, number>, text: string) => ({ ...lengths, [text]: text.length })
  const { data } = useQuery(queries.news.$streamOptions(undefined, { view: 'lengths', initial: {}, reduce }))
  expectTypeOf(data).toEqualTypeOf<Record<string, number> | undefined>()
  const append = (all: string[], text: string): string[] => [...all, text]
  const subscriber = queries.news.$swrSubscriber({ initial: [], reduce: append })
  const key = queries.news.$swrKey(undefined, { view: 'all' })
  expectTypeOf(useSWRSubscription(key, subscriber).data).toEqualTypeOf<string[] | undefined>()
  // @ts-expect-error: a reducer of other events
  queries.news.$streamOptions(undefined, { initial: 0, reduce: (sum: number, n: number) => sum + n })
}
