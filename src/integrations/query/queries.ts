import type { QueryFunctionContext } from '@tanstack/query-core'
import { type Callable, extendClient } from '../../client/extend.ts'
import type { CallOptions, StreamOptions } from '../../client/options.ts'
import type { Plugin } from '../plugins/plugin.ts'
import { isSkipped, type Key, type Kind, keyOf, prefixOf, startsWith } from './keys.ts'
import { streamQueryFn } from './stream-query.ts'
import type { Folding, Paging, Queries, QueryTypes, UploadVariables, Viewing } from './typed.ts'

type Fetch = (context: QueryFunctionContext) => Promise<unknown>
type FoldOptions = StreamOptions & Partial<Folding<unknown, unknown>> & Viewing

const latest = (_: unknown, event: unknown): unknown => event

function tanstackOf(target: () => Callable, path: Key): object {
  /** TanStack Query takes `undefined` for a mistake. */
  const ask = async (params: unknown, options: CallOptions): Promise<unknown> =>
    (await target()(params, options)) ?? null

  /** TanStack Query wants `skipToken` in the place of the function. */
  const query = (kind: Kind, params: unknown, fetch: Fetch, view?: string): object => ({
    queryKey: keyOf(path, kind, params, view),
    queryFn: isSkipped(params) ? params : fetch,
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

    $uploadOptions: (options?: CallOptions) => ({
      mutationKey: path,
      async mutationFn({ params, ...own }: UploadVariables<unknown>) {
        // Without one, the client would send the params as the body.
        if (own.body === undefined) throw new TypeError('An upload takes { params, body }, and has no body')
        return target()(params, { ...options, ...own })
      },
    }),

    $streamOptions: (params: unknown, { initial, reduce = latest, view, ...options }: FoldOptions = {}) => ({
      // Leaving the page cancels the stream. Were its data then fresh, coming back would not reopen it.
      staleTime: 0,
      refetchOnMount: true,
      ...query(
        'stream',
        params,
        streamQueryFn(() => target().$stream(params, options), { initial, reduce }),
        view,
      ),
    }),
  }
}

function swrOf(target: () => Callable, path: Key): object {
  return {
    // SWR hands a fetcher only the key, so the params ride at its end as they were given.
    $swrKey: (params: unknown, options?: Viewing) => [...keyOf(path, 'swr', params, options?.view), params],
    $swrFetcher: (options?: CallOptions) => (key: Key) => target()(key.at(-1), options),
    $swrFilter: () => (key: unknown) => startsWith(key, path),
    $swrSubscriber:
      ({ initial, reduce = latest, ...options }: FoldOptions = {}) =>
      (key: Key, { next }: { next(error: unknown, event?: unknown): void }) => {
        const events = target().$stream(key.at(-1), options)
        // SWR still has what an earlier subscription came to, and this one starts again.
        if (initial !== undefined) next(null, initial)
        const read = async (): Promise<void> => {
          let data = initial
          for await (const event of events) {
            data = reduce(data, event)
            next(null, data)
          }
        }
        read().catch(next)
        return () => void events.return()
      },
  }
}

/**
 * The helpers of `createQueries` as a plugin, which puts them on the client itself.
 *
 * @example
 * const api = extend(client, queryPlugin())
 * useQuery(api.books.getBook.$queryOptions({ bookId: '7' }))
 */
export function queryPlugin({ prefix = 'edgemux' } = {}): Plugin<QueryTypes> {
  return (named) => {
    const path = [prefix, ...(named.name ? named.name.split('.') : [])]
    const target = (): Callable => named.callable
    const $key = (params: unknown): Key => prefixOf(path, params)
    return { $key, ...tanstackOf(target, path), ...swrOf(target, path) } as ReturnType<Plugin<QueryTypes>>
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
  return extendClient(client, queryPlugin({ prefix })) as Queries<C>
}
