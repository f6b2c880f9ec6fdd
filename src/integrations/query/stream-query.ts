import type { Query, QueryClient, QueryFunctionContext } from '@tanstack/query-core'
import type { EventStream } from '../../client/calls/stream.ts'
import type { Folding } from './typed.ts'

/** The newest feed of each query. No other may write to it. */
const feeds = /* @__PURE__ */ new WeakMap<Query, Feed>()

/** The signals of the fetches that hold a stream to its end, which TanStack Query also gives to their retries. */
const holders = /* @__PURE__ */ new WeakSet<AbortSignal>()

/** An open stream that folds its events into a query. */
class Feed {
  readonly opened: Promise<unknown>
  /** Resolves with the last data once the stream has ended. */
  readonly done: Promise<unknown>
  /**
   * It is `parked` between two fetches and writes nothing, since TanStack Query is about to store the first one's result
   * over whatever is there. It is `offered` while the second is being started.
   */
  state: 'writing' | 'parked' | 'offered' | 'closed' = 'writing'
  readonly #events: EventStream<unknown>
  readonly #write: (data: unknown) => void
  #data: unknown
  #hasUnwritten = false

  constructor(events: EventStream<unknown>, folding: Folding<unknown, unknown>, write: (data: unknown) => void) {
    this.#events = events
    this.#write = write
    this.#data = folding.initial
    this.done = this.#fold(folding)
    this.opened = Promise.race([events.opened, this.done])
  }

  /** Writes the data as it stands, or does so when it is resumed. */
  show(): void {
    this.#hasUnwritten = this.state !== 'writing'
    if (!this.#hasUnwritten) this.#write(this.#data ?? null)
  }

  resume(): void {
    this.state = 'writing'
    if (this.#hasUnwritten) this.show()
  }

  close(): void {
    this.state = 'closed'
    void this.#events.return()
  }

  async #fold({ reduce }: Folding<unknown, unknown>): Promise<unknown> {
    for await (const event of this.#events) {
      this.#data = reduce(this.#data, event)
      this.show()
    }
    return this.#data ?? null
  }
}

/**
 * The `queryFn` of a stream. TanStack Query cancels, retries and reports only a fetch that is under way, so one must last
 * as long as the stream. But whoever starts a fetch, as `invalidateQueries` does, also waits for it. So on a query that
 * is shown, the fetch ends when the stream has opened, and a second one that nobody waits for holds the stream from then.
 */
export function streamQueryFn(
  open: () => EventStream<unknown>,
  folding: Folding<unknown, unknown>,
): (context: QueryFunctionContext) => Promise<unknown> {
  return async ({ client, queryKey, signal }) => {
    const query = client.getQueryCache().find({ queryKey, exact: true }) as Query
    const last = feeds.get(query)
    const offered = last?.state === 'offered' ? last : undefined
    if (offered) holders.add(signal)
    else last?.close()
    const feed = offered ?? new Feed(open(), folding, (data) => client.setQueryData(queryKey, () => data))
    feeds.set(query, feed)
    signal.addEventListener('abort', () => feed.close())
    feed.resume()

    await feed.opened
    if (query.state.data === undefined) feed.show()
    if (feed.state === 'closed' || holders.has(signal) || !query.isActive()) return feed.done
    feed.state = 'parked'
    setTimeout(() => handOver(feed, query, client))
    return query.state.data
  }
}

function handOver(feed: Feed, query: Query, client: QueryClient): void {
  // Another fetch has begun, with a stream of its own.
  if (feed.state === 'closed') return
  feed.state = 'offered'
  if (query.isActive() && client.getQueryCache().get(query.queryHash) === query) query.fetch().catch(() => {})
  // Nobody shows the query any more, or its fetch has to wait and will open a stream of its own.
  if (feed.state === 'offered') feed.close()
}
