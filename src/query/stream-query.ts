import type { Query, QueryFunctionContext } from '@tanstack/query-core'
import type { EventStream } from '../client/calls/stream.ts'
import type { Folding } from './typed.ts'

/** An open stream that writes its events into a query. */
interface Feed {
  events: EventStream<unknown>
  /** Resolves with the last data once the stream has ended. */
  done: Promise<unknown>
}

/** Set while a fetch is being started only to take this feed over. */
let offered: Feed | undefined

/** The signals of such fetches, which TanStack Query also gives to their retries. */
const holders = /* @__PURE__ */ new WeakSet<AbortSignal>()

/**
 * The `queryFn` of a stream. TanStack Query cancels, retries and reports only a fetch that is under way, so one must last
 * as long as the stream. But whoever starts a fetch, as `invalidateQueries` does, also waits for it. So on a query that
 * is shown, the fetch ends when the stream has opened, and a second one that nobody waits for holds the stream from then.
 */
export function streamQueryFn(
  open: () => EventStream<unknown>,
  { initial, reduce }: Folding<unknown, unknown>,
): (context: QueryFunctionContext) => Promise<unknown> {
  return async ({ client, queryKey, signal }) => {
    const query = client.getQueryCache().find({ queryKey, exact: true }) as Query
    const write = (data: unknown): unknown => client.setQueryData(queryKey, () => data ?? null)

    async function fold(events: EventStream<unknown>): Promise<unknown> {
      let data = initial
      for await (const event of events) {
        data = reduce(data, event)
        write(data)
      }
      return data ?? null
    }

    if (offered) holders.add(signal)
    const events = offered?.events ?? open()
    const feed = offered ?? { events, done: fold(events) }
    offered = undefined
    signal.addEventListener('abort', () => events.return())

    await Promise.race([events.opened, feed.done])
    if (query.state.data === undefined) write(initial)
    if (holders.has(signal) || !query.isActive()) return feed.done
    setTimeout(() => handOver(feed, query))
    return query.state.data
  }
}

function handOver(feed: Feed, query: Query): void {
  offered = feed
  if (query.isActive()) query.fetch().catch(() => {})
  // Nobody shows the query any more, or another fetch has begun with a stream of its own.
  void offered?.events.return()
  offered = undefined
}
