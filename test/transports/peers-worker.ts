import { DurableObject } from 'cloudflare:workers'
import { createRouter, createRpc, pushStream, RpcError, withId } from 'edgemux'
import { socketObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { bearerAuth } from 'hono/bearer-auth'
import * as z from 'zod'

class SoldOut extends RpcError {
  name = 'SoldOut'
}

export class Stock extends DurableObject {
  take() {
    throw new SoldOut(409, 'Sold out', { since: new Date(5) })
  }
  ask() {
    return new RpcError(409, 'Sold out', { since: new Date(5) })
  }
  latest() {
    return withId('one', '1')
  }
}

const rpc = createRpc().errors({ 409: z.object({ since: z.date() }) })
const stock = (env) => env.STOCK.getByName('a')
let opened = 0

const router = createRouter({
  take: rpc.procedure({ handler: ({ env }) => stock(env).take() }),
  ask: rpc.procedure({ handler: ({ env }) => stock(env).ask() }),
  caught: rpc.procedure({
    handler: ({ env }) =>
      stock(env)
        .take()
        .catch((error) => [error instanceof RpcError, error instanceof SoldOut]),
  }),
  latest: rpc.stream({
    async *handler({ env }) {
      yield await stock(env).latest()
    },
  }),
  echo: rpc.procedure({ params: z.unknown(), handler: ({ params, header }) => [params, header('a')] }),
  sleep: rpc.procedure({ handler: () => new Promise((resolve) => setTimeout(resolve, 400, 'slept')) }),
  count: rpc.stream({ handler: () => pushStream(({ push }) => push(++opened)) }),
  ageing: rpc.stream({
    maxAge: 100,
    handler: ({ lastEventId = '0' }) => pushStream(({ push }) => push(withId(+lastEventId + 1, `${+lastEventId + 1}`))),
  }),
})

export class Sockets extends socketObject(router) {}

const guarded = { context: (c) => bearerAuth({ token: 'secret' })(c, async () => {}) }

export default new Hono()
  .route('/guarded', httpAdapter(router, guarded))
  .route('/guarded', wsAdapter(router, guarded))
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable: { binding: 'SOCKETS' } }))
