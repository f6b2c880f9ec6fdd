import { createRouter, createRpc } from 'edgemux'
import { createClient } from 'edgemux/client'
import { expectTypeOf } from 'vitest'
import * as z from 'zod'

const rpc = createRpc()
const BookId = z.object({ id: z.string() })
const getBook = rpc.procedure({
  params: BookId,
  response: z.object({ at: z.date() }),
  handler: () => ({ at: new Date() }),
})
const ping = rpc.procedure({ handler: () => new Date() })
const ticks = rpc.stream({
  async *handler() {
    yield 1
  },
})

const router = createRouter({
  getBook,
  ping,
  ticks,
  passesOn: rpc.stream({ handler: ({ call }) => call(ticks) }),
  getTime: rpc.procedure({
    params: BookId,
    async handler({ params, call }) {
      expectTypeOf(await call(ping)).toEqualTypeOf<string>()
      // @ts-expect-error: the params are missing
      await call(getBook)
      // @ts-expect-error: the id is a string
      await call(getBook, { id: 1 })
      return (await call(getBook, params)).at.getTime()
    },
  }),
})

const client = createClient<typeof router>({ baseUrl: '' })
expectTypeOf(await client.getTime({ id: '1' })).toEqualTypeOf<number>()
for await (const tick of client.passesOn.$stream()) expectTypeOf(tick).toEqualTypeOf<number>()
