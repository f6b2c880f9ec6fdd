import { createRouter, createRpc } from 'edgemux'
import { socketObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'

const rpc = createRpc()

const router = createRouter(
  {
    echo: rpc.procedure({ params: z.string(), handler: ({ params }) => params }),
    measure: rpc.procedure({ params: z.string(), handler: ({ params }) => params.length }),
    texts: rpc.stream({
      params: z.object({ count: z.int(), length: z.int(), padding: z.string().optional() }),
      async *handler({ params }) {
        for (let n = 0; n < params.count; n++) yield 'x'.repeat(params.length)
      },
    }),
  },
  { heartbeatInterval: 600, limits: { maxBodyBytes: 300_000 } },
)

export class Sockets extends socketObject(router) {}

export default new Hono()
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable: { binding: 'SOCKETS', key: () => 'one' } }))
