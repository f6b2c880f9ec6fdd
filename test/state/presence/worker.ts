import { createRouter, createRpc, withId } from 'edgemux'
import { definePresence, defineTopic, socketObject, TopicObject } from 'edgemux/cloudflare'
import * as z from 'zod'
import { limitEnv } from '../../support/limits/invocation.ts'
import { routesFor } from '../routes.ts'

const notes = []
const member = z.object({ n: z.int32(), at: z.date(), text: z.string().optional() })
const define = (name, options) => definePresence({ name, binding: 'TOPICS', member, ...options })
const presences = {
  /** Its members outlast any reconnect, and it never checks within a test. */
  patient: define('patient', { grace: 600_000, checkEvery: 3_600_000 }),
  /** Its members go only by leaving. */
  prompt: define('prompt', { grace: 0, checkEvery: 3_600_000 }),
  watchful: define('watchful', { grace: 0, checkEvery: 300 }),
  quick: define('quick', { interval: 5, grace: 300, checkEvery: 300 }),
  model: define('model', { interval: 10, grace: 2000, checkEvery: 1000 }),
  slow: define('slow', { interval: 1500, grace: 600_000 }),
  sleepy: define('sleepy', { grace: 0, checkEvery: 13_000 }),
}
const namesake = defineTopic({ name: 'prompt', binding: 'TOPICS', event: z.int32() })

const rpc = createRpc()
const Where = z.object({ presence: z.string(), key: z.string() })
const Who = Where.extend({ id: z.string(), value: member.partial() })
const { event } = presences.prompt
const join = ({ presence, key, id, value }, options) => presences[presence].join(key, id, value, options)
const update = (env, { presence, key, id, value }) => presences[presence].update(env, key, id, value)

const attempts = {
  invalid: (env, key) => presences.prompt.update(env, key, 'ann', { n: 'one' }),
  required: (env, key) => presences.prompt.update(env, key, 'ann', { at: undefined }),
  numericId: (env, key) => presences.prompt.update(env, key, 7, {}),
  optional: (env, key) => presences.prompt.update(env, key, 'ann', { text: undefined, unknown: 1 }),
  joinInvalid: () => presences.prompt.join('key', 'ann', { n: 1 }),
  transform: () => define('x', { member: z.string().transform((text) => `${text}!`) }).join('key', 'ann', 'a'),
  async: () => define('x', { member: z.string().refine(async () => true) }).join('key', 'ann', 'a'),
  name: () => define('a/b'),
  member: () => define('x', { member: {} }),
  grace: () => define('x', { grace: '5s' }),
  interval: () => define('x', { interval: 0 }),
  binding: (env) => define('x', { binding: 'MISSING' }).list(env, 'key'),
}

const router = createRouter({
  join: rpc.stream({ params: Who, response: event, handler: ({ params }) => join(params) }),
  joinInGenerator: rpc.stream({
    params: Who,
    response: event,
    async *handler({ params, lastEventId, signal }) {
      const events = join(params, { lastEventId, signal })
      for await (const each of events) yield withId(each, events.lastEventId)
    },
  }),
  update: rpc.procedure({ params: Who, response: z.boolean(), handler: ({ params, env }) => update(env, params) }),
  /** Sets `n` for the ids from 0 up to `count`. */
  updateMany: rpc.procedure({
    params: Where.extend({ count: z.int32(), n: z.int32() }),
    async handler({ params: { count, n, ...where }, env }) {
      await Promise.all(Array.from({ length: count }, (_, id) => update(env, { ...where, id: `${id}`, value: { n } })))
    },
  }),
  list: rpc.procedure({
    params: Where,
    response: z.array(z.tuple([z.string(), member])),
    handler: async ({ params, env }) => Object.entries(await presences[params.presence].list(env, params.key)),
  }),
  publish: rpc.procedure({ params: Where, handler: ({ params, env }) => namesake.publish(env, params.key, 1) }),
  attempt: rpc.procedure({
    params: z.object({ what: z.string(), key: z.string() }),
    async handler({ params, env }) {
      try {
        return await attempts[params.what](env, params.key)
      } catch (error) {
        return `${error}`
      }
    },
  }),
})

const observed = (Base) =>
  class extends Base {
    constructor(ctx, env) {
      notes.push({ what: 'start', id: `${ctx.id}` })
      super(ctx, env)
    }
    stored() {
      const { kv, sql } = this.ctx.storage
      const hasLog = sql.exec("SELECT 1 FROM sqlite_master WHERE name = 'events'").toArray().length
      return {
        kv: Object.fromEntries(kv.list()),
        events: hasLog ? sql.exec('SELECT body FROM events').toArray() : [],
        rowsWritten: sql.exec('SELECT total_changes() AS n').one().n,
      }
    }
    store({ kv = {}, sql }) {
      for (const [key, value] of Object.entries(kv)) this.ctx.storage.kv.put(key, value)
      if (sql) this.ctx.storage.sql.exec(sql)
    }
    reset() {
      this.ctx.abort('Reset by a test')
    }
  }

/** How many of the next requests of a kind to an object fail. */
const failing = new Map()
function enter(object, what) {
  const name = `${object.ctx.id} ${what}`
  const fails = failing.get(name) > 0
  if (what !== 'update' && what !== 'deliver') notes.push({ what, id: `${object.ctx.id}` })
  if (!fails) return
  failing.set(name, failing.get(name) - 1)
  throw new Error('Lost on the way')
}
const faulty = (Base) =>
  class extends observed(Base) {
    fail({ what, count }) {
      failing.set(`${this.ctx.id} ${what}`, count)
    }
  }

export class Sockets extends faulty(socketObject(router)) {
  seats(...request) {
    enter(this, 'check')
    return super.seats(...request)
  }
  deliver(...request) {
    enter(this, 'deliver')
    return super.deliver(...request)
  }
}

export class Topics extends faulty(TopicObject) {
  presence(request, depth) {
    enter(this, request.kind)
    return super.presence(request, depth)
  }
  /** From now on its Workers' sockets stay open and seem silent, as those of a machine that has died do. */
  deafen() {
    this.ctx.setWebSocketAutoResponse()
  }
  webSocketMessage() {}
}

const app = routesFor(router, notes)

export default {
  fetch(request, env, ctx) {
    const subrequests = Number(new URL(request.url).searchParams.get('subrequests'))
    return app.fetch(request, subrequests ? limitEnv(env, { subrequests }) : env, ctx)
  },
}
