// What `./router.ts` stands for in the recipes for Bun and Deno.
import { createRouter, createRpc } from 'edgemux'
import * as z from 'zod'

const rpc = createRpc()
const Id = z.object({ id: z.string() })
const cancelled: string[] = []

/** Longer than Bun's 10 s, which it checks every 4 s, and shorter than the default heartbeat. */
const outlastBun = () => new Promise((resolve) => setTimeout(resolve, 14_000))

export const table = {
  echo: rpc.procedure({ params: z.object({ at: z.date() }), response: z.date(), handler: ({ params }) => params.at }),
  missing: rpc.procedure({
    errors: { 404: Id },
    handler({ fail }) {
      throw fail(404, 'No such book', { id: '7' })
    },
  }),
  count: rpc.stream({
    async *handler() {
      for (let n = 0; n < 500; n++) yield n
    },
  }),
  sum: rpc.procedure({
    inbound: z.number(),
    async handler({ inbound }) {
      let total = 0
      for await (const n of inbound) total += n
      return total
    },
  }),
  hold: rpc.stream({
    params: Id,
    async *handler({ params, signal }) {
      signal.addEventListener('abort', () => cancelled.push(params.id))
      yield 'held'
      await new Promise(() => {})
    },
  }),
  cancelled: rpc.procedure({ handler: () => cancelled }),
  slow: rpc.procedure({ handler: () => outlastBun().then(() => 'done') }),
  quiet: rpc.stream({
    async *handler() {
      yield 'before'
      await outlastBun()
      yield 'after'
    },
  }),
}

export const router = createRouter(table)
