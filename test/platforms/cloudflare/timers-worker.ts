import { createRouter, createRpc, pushStream } from 'edgemux'
import { socketObject } from 'edgemux/cloudflare'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'

const rpc = createRpc()
const idle = () => pushStream(() => {})
const hoard = []

function takeAllTimers() {
  try {
    for (;;) hoard.push(setTimeout(() => {}, 600_000))
  } catch {}
  return hoard.length
}

function freeTimers() {
  for (const timer of hoard.splice(0)) clearTimeout(timer)
}

const router = createRouter(
  {
    long: rpc.stream({ maxAge: 600_000, handler: idle }),
    short: rpc.stream({ maxAge: 300, handler: idle }),
    hang: rpc.procedure({ handler: () => new Promise(() => {}) }),
    spareTimers: rpc.procedure({
      handler() {
        const spare = takeAllTimers()
        freeTimers()
        return spare
      },
    }),
    hoard: rpc.procedure({ params: z.boolean(), handler: ({ params }) => (params ? takeAllTimers() : freeTimers()) }),
  },
  { limits: { maxInFlight: 2000 }, onError: (error) => console.log(`reported: ${error.message}`) },
)

export class Sockets extends socketObject(router) {}

const durable = { binding: 'SOCKETS', key: (c) => c.req.query('object') }
export default new Hono().route('/rpc', wsAdapter(router, { durable }))
