import { env as importedEnv } from 'cloudflare:workers'
import { createRouter, createRpc } from 'edgemux'
import { defineTopic, socketObject, TopicObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'
import { depths, objectWithDepthLimit, withDepthLimit } from '../../support/limits/depth.ts'

const notes = []
const Event = z.object({ n: z.int32() })
const log = defineTopic({ name: 'log', binding: 'TOPICS', event: Event })
const placed = defineTopic({
  name: 'placed',
  binding: 'TOPICS',
  event: Event,
  jurisdiction: (key) => (key.startsWith('eu:') ? 'eu' : undefined),
  locationHint: 'weur',
})
const topics = { log, placed }

const rpc = createRpc()
const Where = z.object({ key: z.string(), topic: z.string().default('log') })
const router = createRouter({
  publish: rpc.procedure({
    params: Where.extend({ event: Event }),
    handler: ({ params, env }) => topics[params.topic].publish(env, params.key, params.event),
  }),
  watch: rpc.stream({ params: Where, handler: ({ params }) => topics[params.topic].subscribe(params.key) }),
  /** Answers each event of one key with the next number on another. */
  bounce: rpc.procedure({
    params: z.object({ from: z.string(), to: z.string(), until: z.int32(), imported: z.boolean() }),
    async handler({ params: { from, to, until, imported }, env, signal }) {
      for await (const { n } of log.subscribe(from, { lastEventId: '0', signal })) {
        if (n < until) await log.publish(imported ? importedEnv : env, to, { n: n + 1 })
        if (n + 1 >= until) return
      }
    },
  }),
})

export class Topics extends objectWithDepthLimit(TopicObject) {}

export class Sockets extends objectWithDepthLimit(socketObject(router)) {
  #fault
  failWith(fault) {
    this.#fault = fault
  }
  deliver(...delivery) {
    notes.push({ what: 'delivery', id: `${this.ctx.id}`, at: Date.now() })
    if (this.#fault) throw Object.assign(new Error('Lost on the way'), this.#fault)
    return super.deliver(...delivery)
  }
  /** Two objects that call each other in turn, with nothing to break the chain. */
  async rally({ other, turns }) {
    if (turns) await this.env.SOCKETS.getByName(other).rally({ other: this.ctx.id.name, turns: turns - 1 })
    return 'done'
  }
}

/** Local workerd has no jurisdictions and ignores hints, so this notes what was asked of it. */
function noting(namespace, jurisdiction) {
  return {
    jurisdiction(name) {
      try {
        namespace.jurisdiction(name)
      } catch (error) {
        if (name !== 'eu') throw error
      }
      return noting(namespace, name)
    },
    idFromName: (name) => namespace.idFromName(name),
    get(id, options) {
      notes.push({ what: 'get', name: id.name, jurisdiction, ...options })
      return namespace.get(id, options)
    },
  }
}

const sockets = (connectionPath, durable) =>
  wsAdapter(router, { connectionPath, durable: { binding: 'SOCKETS', ...durable } })

export default withDepthLimit(
  new Hono()
    .get('/notes', (c) => c.json([...notes, { what: 'depths', ...depths }]))
    .post('/object', async (c) => {
      const { binding, name, method, argument } = await c.req.json()
      const stub = c.env[binding].getByName(name)
      return c.json({ id: `${stub.id}`, result: method && (await stub[method](argument).catch(String)) })
    })
    .use((c, next) => {
      c.env = { TOPICS: noting(c.env.TOPICS), SOCKETS: noting(c.env.SOCKETS) }
      return next()
    })
    .route('/rpc', httpAdapter(router))
    .route('/rpc', wsAdapter(router))
    .route('/rpc', sockets('/durable', { key: (c) => c.req.query('object') }))
    .route('/rpc', sockets('/placed', { shards: 1, jurisdiction: (c) => c.req.query('in'), locationHint: 'weur' })),
)
