import { createRouter } from 'edgemux'
import { definePresence, defineTopic, socketObject } from 'edgemux/cloudflare'
import { batchAdapter, httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'
import { hooks, note, options, rpc, table } from './router.ts'

export { TopicObject } from 'edgemux/cloudflare'

const params = z.string()
const topic = defineTopic({ name: 'topic', binding: 'TOPICS', event: z.int() })
const here = definePresence({ name: 'here', binding: 'TOPICS', member: z.int(), grace: 1500, checkEvery: 500 })
const join = { params, response: here.event, handler: ({ params }) => here.join(params, 'ada', 0) }

const all = {
  ...table,
  watch: rpc.stream({ params, handler: ({ params }) => topic.subscribe(params) }),
  join: rpc.stream(join),
  joinAWhile: rpc.stream({ ...join, maxAge: 500 }),
  members: rpc.procedure({ params, handler: async ({ params, env }) => Object.keys(await here.list(env, params)) }),
}
const router = createRouter(all, options)
/** Its objects' alarms come within a test. */
const hasty = createRouter(all, { heartbeatInterval: 30 })

export class Sockets extends socketObject(router) {}
export class Hasty extends socketObject(hasty) {}
export class OwnAlarm extends socketObject(hasty) {
  alarm() {
    note(this.ctx.id.name, 'its own alarm')
  }
}

const durable = (router, connectionPath, binding) =>
  wsAdapter(router, { ...hooks, connectionPath, durable: { binding, key: (c) => c.req.header('tag') } })

export default new Hono()
  .route('/rpc', httpAdapter(router))
  .route('/rpc', batchAdapter(router))
  .route('/rpc', wsAdapter(router, hooks))
  .route('/rpc', durable(router, '/durable', 'SOCKETS'))
  .route('/rpc', durable(hasty, '/hasty', 'HASTY'))
  .route('/rpc', durable(hasty, '/own-alarm', 'OWN_ALARM'))
