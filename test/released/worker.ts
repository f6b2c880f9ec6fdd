import { socketObject, TopicObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { callObject, copyable } from './copyable.ts'
import { router } from './router.ts'

export class Topics extends copyable(TopicObject) {}

export class Sockets extends copyable(socketObject(router)) {
  #deaf = false
  refuseDeliveries() {
    this.#deaf = true
  }
  deliver(...delivery) {
    if (this.#deaf) throw new Error('Lost on the way')
    return super.deliver(...delivery)
  }
}

/** Empty without `padding`, so that a socket which is given a sample can have its context only from that. */
function context(c) {
  const padding = c.req.query('padding')
  return padding ? { since: new Date(7), quotas: new Map([['books', 2n ** 60n]]), padding: 'x'.repeat(padding) } : {}
}
const durable = { binding: 'SOCKETS', key: (c) => c.req.query('object') ?? 'any' }

export default new Hono()
  .post('/object', callObject)
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable, context }))
