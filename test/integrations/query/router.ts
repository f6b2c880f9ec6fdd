import { createRouter, createRpc, pushStream } from 'edgemux'
import { createLocalClient } from 'edgemux/client'
import { createQueries } from 'edgemux/query'
import * as z from 'zod'

const rpc = createRpc()
const Book = z.object({ id: z.string(), title: z.string() })

/** A fresh app, with what its handlers have seen. */
export function createApp() {
  const titles = ['Emma', 'Ulysses', 'Beloved']
  const seen = { calls: [] as string[], signals: [] as AbortSignal[] }
  const listeners = new Set<{ push(event: string): void; error(error: unknown): void; close(): void }>()
  const logged = rpc.use(({ name, signal, next }) => {
    seen.calls.push(name)
    seen.signals.push(signal)
    return next()
  })

  const router = createRouter({
    books: {
      get: logged.procedure({
        params: z.object({ id: z.string() }),
        response: Book,
        errors: { 404: z.object({ id: z.string() }) },
        handler({ params: { id }, fail }) {
          const title = titles[Number(id)]
          if (!title) throw fail(404, 'No such book', { id })
          return { id, title }
        },
      }),
      page: logged.procedure({
        params: z.object({ from: z.int32(), size: z.int32() }),
        response: z.object({ titles: z.array(z.string()), next: z.int32().nullable() }),
        handler: ({ params: { from, size } }) => ({
          titles: titles.slice(from, from + size),
          next: from + size < titles.length ? from + size : null,
        }),
      }),
      add: logged.procedure({
        params: z.object({ title: z.string() }),
        errors: { 409: z.object({ at: z.int32() }) },
        handler({ params: { title }, fail }) {
          if (titles.includes(title)) throw fail(409, 'Already there', { at: titles.indexOf(title) })
          return titles.push(title)
        },
      }),
    },
    booksSold: logged.procedure({
      params: z.object({ since: z.date(), shop: z.int64() }),
      response: z.object({ since: z.date(), shop: z.int64() }),
      handler: ({ params }) => params,
    }),
    nothing: logged.procedure({ handler() {} }),
    whoAmI: logged.procedure({ transport: 'http', handler: ({ header }) => header('authorization') ?? 'nobody' }),
    hang: logged.procedure({ handler: () => new Promise<string>(() => {}) }),
    news: logged.stream({
      response: z.string(),
      errors: { 410: z.object({ since: z.date() }) },
      handler: () =>
        pushStream<string>((listener) => {
          listeners.add(listener)
          return () => void listeners.delete(listener)
        }),
    }),
  })
  const client = createLocalClient(router)
  return { client, queries: createQueries(client), seen, listeners, titles }
}
