import type { DataTag, InfiniteData, QueryFunctionContext, SkipToken } from '@tanstack/query-core'
import type { CallOptions, StreamOptions, UploadOptions } from '../../client/options.ts'
import type {
  Args,
  CallError,
  ClientControls,
  ProcedureClient,
  StreamClient,
  UploadClient,
} from '../../client/typed.ts'
import type { PluginTypes } from '../plugins/plugin.ts'
import type { Plain } from '../plugins/typed.ts'
import type { Key } from './keys.ts'

/** TanStack Query brings its own signal. */
type ForCall<Transport> = Omit<CallOptions<Transport>, 'signal'>
type ForStream<Transport> = Omit<StreamOptions<Transport>, 'signal'>

/** A cache cannot hold `undefined`. */
// biome-ignore lint/suspicious/noConfusingVoidType: a handler that returns nothing
type Stored<Result> = Result extends undefined | void ? null : Result

/** Never set. It is where TanStack Query's hooks find the type of `error`. */
export interface Failing<Failure> {
  retryDelay?: (failures: number, error: Failure) => number
}

/** What `useQuery` and its kin take. Spread it to add options. */
export interface QueryOptions<Data, Failure, Skip = never> extends Failing<Failure> {
  queryKey: DataTag<Key, Data, Failure>
  queryFn: ((context: QueryFunctionContext) => Promise<Data>) | Skip
}

type PageOf<Result, Page> = (result: Result, results: Result[], page: Page, pages: Page[]) => Page | undefined | null

/** TanStack Query's own options for moving between pages. */
export interface Paging<Result, Page> {
  initialPageParam: Page
  getNextPageParam: PageOf<Result, Page>
  getPreviousPageParam?: PageOf<Result, Page>
}

/** What `useInfiniteQuery` takes. */
export interface InfiniteOptions<Result, Failure, Page> extends Paging<Result, Page>, Failing<Failure> {
  queryKey: DataTag<Key, InfiniteData<Result, Page>, Failure>
  queryFn: (context: QueryFunctionContext<Key, Page>) => Promise<Result>
}

/** What `useMutation` takes. `void` lets `mutate()` go without an argument. */
export interface MutationOptions<Params, Result, Failure> extends Failing<Failure> {
  mutationKey: Key
  // biome-ignore lint/suspicious/noConfusingVoidType: see above
  mutationFn: (params: [] extends Args<Params, never> ? Params | void : Params) => Promise<Result>
}

/** How events add up to a query's data. Each opening of the stream starts from `initial`, so leave that unchanged. */
export interface Folding<Event, Data> {
  initial: Data
  reduce: (data: Data, event: Event) => Data
}

export interface Viewing {
  /** Joins the key, so that a stream with the same params can be folded in another way, on a stream of its own. */
  view?: string
}

/** A key for SWR, as `$swrKey` makes it. Its last item is the params. */
export type SwrKey<Params> = readonly [...unknown[], Params]

/** The helpers that every group, procedure and stream has. */
export interface GroupQueries<Params = never> {
  /** What the keys of everything below start with. On a procedure, some params narrow it to the queries with those. */
  $key(params?: Partial<Params>): Key
  /** Picks the keys of everything below, for SWR's `mutate`. */
  $swrFilter(): (key: unknown) => boolean
}

/** The helpers of one procedure. */
export interface ProcedureQueries<Params, Result, Failure, Transport> extends GroupQueries<Params> {
  $queryOptions(...args: Args<Params, ForCall<Transport>>): QueryOptions<Stored<Result>, Failure>
  $queryOptions(
    params: Params | SkipToken,
    options?: ForCall<Transport>,
  ): QueryOptions<Stored<Result>, Failure, SkipToken>
  /** `paramsOf` makes each page's params. Those of the first page are the query's key. */
  $infiniteOptions<Page>(
    paramsOf: (page: Page) => Params,
    paging: Paging<Stored<Result>, Page>,
    options?: ForCall<Transport>,
  ): InfiniteOptions<Stored<Result>, Failure, Page>
  $mutationOptions(options?: CallOptions<Transport>): MutationOptions<Params, Result, Failure>
  $swrKey(...args: Args<Params, never>): SwrKey<Params>
  $swrFetcher(options?: CallOptions<Transport>): (key: SwrKey<Params>) => Promise<Result>
}

/** The helpers of a `raw` procedure. The body of a `Response` can be read only once, so no cache can share one. */
export type RawQueries<Params, Failure, Transport> = Pick<
  ProcedureQueries<Params, Response, Failure, Transport>,
  '$key' | '$swrFilter' | '$mutationOptions'
>

/** `any` and `never` fit a `Response` too. */
type CallQueries<Params, Result, Failure, Transport> = unknown extends Result
  ? ProcedureQueries<Params, Result, Failure, Transport>
  : [Result, Response] extends [Response, Result]
    ? RawQueries<Params, Failure, Transport>
    : ProcedureQueries<Params, Result, Failure, Transport>

/** What the mutation of an upload takes: its params, its `body`, and any other option of the call. */
export type UploadVariables<Params> = UploadOptions &
  ([] extends Args<Params, never> ? { params?: Params } : { params: Params })

/** The helpers of a procedure with `body`. */
export interface UploadQueries<Params, Result, Failure> extends GroupQueries<Params> {
  /** What `useMutation` takes. */
  $uploadOptions(options?: Omit<UploadOptions, 'body'>): MutationOptions<UploadVariables<Params>, Result, Failure>
}

/** The helpers of one stream. */
export interface StreamQueries<Params, Event, Failure, Transport> extends GroupQueries<Params> {
  /** A query whose data is what `reduce` has made of the events so far. */
  $streamOptions<Data>(
    params: Params,
    options: ForStream<Transport> & Viewing & Folding<Event, Data>,
  ): QueryOptions<Stored<Data>, Failure>
  $streamOptions<Data>(
    params: Params | SkipToken,
    options: ForStream<Transport> & Viewing & Folding<Event, Data>,
  ): QueryOptions<Stored<Data>, Failure, SkipToken>
  /** A query whose data is the latest event, or `null` from the stream's start until one has come. */
  $streamOptions(...args: Args<Params, ForStream<Transport>>): QueryOptions<Stored<Event> | null, Failure>
  $streamOptions(
    params: Params | SkipToken,
    options?: ForStream<Transport>,
  ): QueryOptions<Stored<Event> | null, Failure, SkipToken>
  $swrKey(...args: Args<Params, Viewing>): SwrKey<Params>
  /** The second argument of `useSWRSubscription`, whose data is then what `reduce` has made of the events so far. */
  $swrSubscriber<Data>(
    options: StreamOptions<Transport> & Folding<Event, Data>,
  ): (key: SwrKey<Params>, subscription: { next: (error?: Failure | null, data?: Data) => void }) => () => void
  /** The second argument of `useSWRSubscription`. */
  $swrSubscriber(
    options?: StreamOptions<Transport>,
  ): (key: SwrKey<Params>, subscription: { next: (error?: Failure | null, event?: Event) => void }) => () => void
}

/** What `queryPlugin` adds. */
export interface QueryTypes extends PluginTypes {
  procedure: CallQueries<this['params'], this['result'], this['error'], this['transport']>
  stream: StreamQueries<this['params'], this['result'], this['error'], this['transport']>
  upload: UploadQueries<this['params'], this['result'], this['error']>
  group: GroupQueries
}

type QueriesOf<T> = '$safe' extends keyof T
  ? T extends ProcedureClient<infer Params, infer Result, infer Errors, infer _Kind, infer Transport>
    ? CallQueries<Params, Result, CallError<Errors>, Transport>
    : T extends UploadClient<infer Params, infer Result, infer Errors>
      ? UploadQueries<Params, Result, CallError<Errors>>
      : never
  : T extends StreamClient<infer Params, infer Event, infer Errors, infer _Kind, infer Transport>
    ? StreamQueries<Params, Event, CallError<Errors>, Transport>
    : '$open' extends keyof T
      ? unknown
      : Queries<T>

/** What `createQueries` makes of a client. */
export type Queries<C> = {
  readonly [K in Exclude<keyof Plain<C>, keyof ClientControls>]: QueriesOf<Plain<C>[K]>
} & GroupQueries

/**
 * What a procedure or stream of a client can fail with.
 *
 * @example
 * useSWR<Book, ErrorOf<typeof client.books.getBook>>(key, fetcher)
 */
export type ErrorOf<T> = T extends unknown ? FailureOf<Plain<T>> : never

type FailureOf<T> =
  T extends ProcedureClient<infer _Params, infer _Result, infer Errors, infer _Kind, infer _Transport>
    ? CallError<Errors>
    : T extends StreamClient<infer _Params, infer _Event, infer Errors, infer _Kind, infer _Transport>
      ? CallError<Errors>
      : T extends UploadClient<infer _Params, infer _Result, infer Errors>
        ? CallError<Errors>
        : never
