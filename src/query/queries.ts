import type { QueryFunctionContext } from '@tanstack/query-core'
import type { EventStream } from '../client/calls/stream.ts'
import type { CallOptions, StreamOptions } from '../client/options.ts'
import { createProxy } from '../client/proxy.ts'
import { type Key, type Kind, keyOf, prefixOf, startsWith } from './keys.ts'
import { streamQueryFn } from './stream-query.ts'
import type { Folding, Paging, Queries } from './typed.ts'

/** A procedure of the client, whose types the caller has already checked. */
interface Target {
  (params: unknown, options?: CallOptions): Promise<unknown>
  $stream(params: unknown, options?: StreamOptions): EventStream<unknown>
}

type Fetch = (context: QueryFunctionContext) => Promise<unknown>
type FoldOptions = StreamOptions & Partial<Folding<unknown, unknown>>

function tanstackOf(target: () => Target, path: Key): object {
  /** TanStack Query takes `undefined` for a mistake. */
  const ask = async (params: unknown, options: CallOptions): Promise<unknown> =>
    (await target()(params, options)) ?? null

  /** The only symbol that the types let through is `skipToken`, which belongs in the place of the function. */
  const query = (kind: Kind, params: unknown, fetch: Fetch): object => ({
    queryKey: keyOf(path, kind, params),
    queryFn: typeof params === 'symbol' ? params : fetch,
  })

  return {
    $queryOptions: (params: unknown, options?: CallOptions) =>
      query('query', params, ({ signal }) => ask(params, { ...options, signal })),

    $infiniteOptions(paramsOf: (page: unknown) => unknown, paging: Paging<unknown, unknown>, options?: CallOptions) {
      const fetch: Fetch = ({ pageParam, signal }) => ask(paramsOf(pageParam), { ...options, signal })
      return { ...paging, ...query('infinite', paramsOf(paging.initialPageParam), fetch) }
    },

    $mutationOptions: (options?: CallOptions) => ({
      mutationKey: path,
      mutationFn: (params: unknown) => target()(params, options),
    }),

    $streamOptions: (params: unknown, { initial, reduce = (_, event) => event, ...options }: FoldOptions = {}) => ({
      // Leaving the page cancels the stream. Were its data then fresh, coming back would not reopen it.
      staleTime: 0,
      ...query(
        'stream',
        params,
        streamQueryFn(() => target().$stream(params, options), { initial, reduce }),
      ),
    }),
  }
}

function swrOf(target: () => Target, path: Key): object {
  return {
    // SWR hands a fetcher only the key, so the params ride at its end as they were given.
    $swrKey: (params: unknown) => [...keyOf(path, 'swr', params), params],
    $swrFetcher: (options?: CallOptions) => (key: Key) => target()(key.at(-1), options),
    $swrFilter: () => (key: unknown) => startsWith(key, path),
    $swrSubscriber:
      (options?: StreamOptions) =>
      (key: Key, { next }: { next(error: unknown, event?: unknown): void }) => {
        const events = target().$stream(key.at(-1), options)
        const read = async (): Promise<void> => {
          for await (const event of events) next(null, event)
        }
        read().catch(next)
        return () => void events.return()
      },
  }
}

/**
 * Makes keys and options for TanStack Query and SWR, in a tree of the client's shape. Clients that share a cache each
 * need a `prefix` of their own.
 *
 * @example
 * const queries = createQueries(client)
 * useQuery(queries.books.getBook.$queryOptions({ bookId: '7' }))
 * queryClient.invalidateQueries({ queryKey: queries.books.$key() })
 */
export function createQueries<C extends object>(client: C, { prefix = 'edgemux' } = {}): Queries<C> {
  function nodeOf(name: string): object {
    const parts = name ? name.split('.') : []
    const path = [prefix, ...parts]
    const target = (): Target => parts.reduce<object>((group, part) => Reflect.get(group, part), client) as Target
    return { $key: (params: unknown) => prefixOf(path, params), ...tanstackOf(target, path), ...swrOf(target, path) }
  }
  return createProxy(nodeOf, nodeOf('')) as Queries<C>
}
