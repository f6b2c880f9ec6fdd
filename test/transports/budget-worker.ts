import { createRouter, createRpc, pushStream, RpcError, withId } from 'edgemux'
import { defineTopic } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'
import { withInvocationLimits } from '../support/limits/invocation.ts'

export { TopicObject } from 'edgemux/cloudflare'

const numbers = defineTopic({ name: 'numbers', binding: 'TOPICS', event: z.number() })
const rpc = createRpc()
const touch = async (env, path = '') => (await env.BACKEND.fetch(`http://backend/${path}`)).text()
const touching = (wrap) =>
  rpc.procedure({ handler: ({ env }) => touch(env).catch((cause) => Promise.reject(wrap(cause))) })
const runs = []

const router = createRouter(
  {
    touch: rpc.procedure({
      params: z.number(),
      async handler({ env, params }) {
        runs.push(params)
        await touch(env)
        return params
      },
    }),
    hold: rpc.procedure({ handler: ({ env }) => touch(env, 'hold') }),
    takeRuns: rpc.procedure({ handler: () => runs.splice(0) }),
    inLibrary: touching((cause) => new Error('Failed query', { cause: new AggregateError([cause]) })),
    inOwnError: touching((cause) => Object.assign(new RpcError(502, 'No backend'), { cause })),
    inBackground: rpc.procedure({ handler: ({ env, waitUntil }) => waitUntil(touch(env)) }),
    quote: rpc.procedure({ handler: () => Promise.reject(new RpcError(404, 'No book "Too many subrequests"')) }),
    spend: rpc.procedure({
      async handler({ env }) {
        for (;;) await touch(env)
      },
    }),
    poll: rpc.stream({
      async *handler({ env, lastEventId = '0' }) {
        for (let n = Number(lastEventId) + 1; n <= 35; n++) {
          await touch(env)
          yield withId(n, `${n}`)
        }
      },
    }),
    withoutIds: rpc.stream({ handler: () => pushStream(({ push }) => push('once')) }),
    tally: rpc.stream({
      inbound: z.number(),
      async *handler({ inbound }) {
        let total = 0
        for await (const n of inbound) {
          total += n
          yield withId(total, `${total}`)
        }
      },
    }),
    publish: rpc.procedure({
      params: z.tuple([z.string(), z.number()]),
      handler: ({ env, params }) => numbers.publish(env, ...params),
    }),
    watch: rpc.stream({ params: z.string(), handler: ({ params }) => numbers.subscribe(params) }),
  },
  { onError: (error) => console.log(`reported: ${error.cause?.message ?? error.message}`) },
)

const app = new Hono()
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/by-calls', retireAfter: { calls: 8 } }))
  .route('/rpc', wsAdapter(router, { connectionPath: '/by-age', retireAfter: { ms: 150 } }))

export default withInvocationLimits(app, { subrequests: 10 })
