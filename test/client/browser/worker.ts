import { env } from 'cloudflare:workers'
import { createRouter, createRpc, pushStream, withId } from 'edgemux'
import { socketObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { cors } from 'hono/cors'
import { secureHeaders } from 'hono/secure-headers'
import * as z from 'zod'

const rpc = createRpc()
const Moment = z.object({ at: z.date(), big: z.bigint(), text: z.string() })
const marks = new Set()

const router = createRouter({
  echo: rpc.procedure({ method: 'get', params: Moment, response: Moment, handler: ({ params }) => params }),
  whoami: rpc.procedure({ handler: ({ header, transport }) => ({ user: header('authorization'), transport }) }),
  refuse: rpc.procedure({
    errors: { 409: z.object({ since: z.date() }) },
    handler({ fail }) {
      throw fail(409, 'Taken', { since: new Date(0) })
    },
  }),
  days: rpc.stream({
    method: 'get',
    params: z.object({ to: z.int32() }),
    response: z.object({ day: z.date() }),
    errors: { 416: z.object({ last: z.date() }) },
    async *handler({ params, lastEventId, fail }) {
      for (let n = Number(lastEventId ?? 0) + 1; n <= params.to; n++) {
        if (n > 3) throw fail(416, 'No more days', { last: new Date(Date.UTC(2026, 0, 3)) })
        yield withId({ day: new Date(Date.UTC(2026, 0, n)) }, `${n}`)
      }
    },
  }),

  mark: rpc.procedure({ params: z.object({ tag: z.string() }), handler: ({ params }) => void marks.add(params.tag) }),
  isMarked: rpc.procedure({ params: z.object({ tag: z.string() }), handler: ({ params }) => marks.has(params.tag) }),
  /** Has no second event until its tag is marked. It polls, since one request cannot push to another's stream. */
  gated: rpc.stream({
    params: z.object({ tag: z.string() }),
    handler: ({ params }) =>
      pushStream(({ push, close }) => {
        push('first')
        const timer = setInterval(() => {
          if (!marks.has(params.tag)) return
          push('second')
          close()
        }, 10)
        return () => clearInterval(timer)
      }),
  }),
})

export class Sockets extends socketObject(router) {}

const origins = [env.LISTED_ORIGIN]

export default new Hono()
  .use(secureHeaders())
  .use(cors({ origin: origins }))
  .route('/rpc', httpAdapter(router, { origins }))
  .route('/rpc', wsAdapter(router, { origins }))
  .route('/rpc', wsAdapter(router, { origins, connectionPath: '/durable', durable: { binding: 'SOCKETS' } }))
