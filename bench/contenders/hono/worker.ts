import { zValidator } from '@hono/zod-validator'
import { Hono } from 'hono'
import { streamSSE } from 'hono/streaming'
import type * as z from 'zod'
import { Count, DatedEvent, DatedOrder, Echo, JsonDatedOrder, Order } from '../../api/compiled.ts'
import { EVENTS, FILE_BYTES } from '../../api/values.ts'

/** The validator's default is an asynchronous parse, which would pass over the compiled schema. */
const body = <S extends z.ZodType>(schema: S) =>
  zValidator('json', schema, undefined, { validationFunction: (_, value) => schema.safeParse(value) as never })

const app = new Hono()
  .post('/rpc/echo', body(Echo), (c) => c.json(c.req.valid('json')))
  .post('/rpc/order', body(Order), (c) => c.json(c.req.valid('json')))
  .post('/rpc/datedOrder', body(JsonDatedOrder), (c) => c.json(DatedOrder.parse(c.req.valid('json'))))
  .post('/rpc/file', async (c) => {
    const bytes = await c.req.arrayBuffer()
    return bytes.byteLength > FILE_BYTES ? c.text('Too large', 400) : c.body(bytes)
  })
  .post('/rpc/count', body(Count), (c) =>
    streamSSE(c, async (events) => {
      const { to } = c.req.valid('json')
      for (let n = 1; n <= to; n++) await events.writeSSE({ data: JSON.stringify(EVENTS.count(n)) })
    }),
  )
  .post('/rpc/datedCount', body(Count), (c) =>
    streamSSE(c, async (events) => {
      const { to } = c.req.valid('json')
      for (let n = 1; n <= to; n++)
        await events.writeSSE({ data: JSON.stringify(DatedEvent.parse(EVENTS.datedCount(n))) })
    }),
  )

export type App = typeof app
export default app
