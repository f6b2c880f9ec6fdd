// What the Workers of all suites share. It runs on every release, so it can use nothing newer than the first.
import { createRpc } from 'edgemux'
import { socketObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'
import { callObject, copyable } from './copyable.ts'

export const Event = z.object({ n: z.int32(), at: z.date(), big: z.int64(), text: z.string() })

export const socketsOf = (router) =>
  class extends copyable(socketObject(router)) {
    #isDeaf = false
    #refusals = 0
    refuseDeliveries() {
      this.#isDeaf = true
    }
    refusals() {
      return this.#refusals
    }
    deliver(...delivery) {
      if (!this.#isDeaf) return super.deliver(...delivery)
      this.#refusals++
      throw new Error('Lost on the way')
    }
  }

/** Empty without `padding`, so that a socket which is given a sample can have its context only from that. */
function context(c) {
  const padding = c.req.query('padding')
  return padding ? { since: new Date(7), quotas: new Map([['books', 2n ** 60n]]), padding: 'x'.repeat(padding) } : {}
}

export const showContext = createRpc().procedure({
  handler: ({ ctx, header }) => ({
    since: ctx.since.getTime(),
    quota: `${ctx.quotas.get('books') + 1n}`,
    padding: ctx.padding.length,
    cookie: header('cookie'),
  }),
})

const durable = { binding: 'SOCKETS', key: (c) => c.req.query('object') ?? 'any' }

export const serve = (router) =>
  new Hono()
    .post('/object', callObject)
    .route('/rpc', httpAdapter(router))
    .route('/rpc', wsAdapter(router))
    .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable, context }))
