import { createRouter, createRpc, pushStream, withId } from 'edgemux'
import { socketObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'

const rpc = createRpc()

const router = createRouter({
  ping: rpc.procedure({ handler: () => 'pong' }),
  /** Each opening gives the next number, and then waits. */
  step: rpc.stream({
    handler({ lastEventId = '0' }) {
      const n = Number(lastEventId) + 1
      return pushStream(({ push }) => push(withId(n, `${n}`)))
    },
  }),
  withoutIds: rpc.stream({ handler: () => pushStream(({ push }) => push('once')) }),
})

export class Sockets extends socketObject(router) {}

export default new Hono()
  .get('/', (c) => c.html('<!doctype html>'))
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable: { binding: 'SOCKETS' } }))
