import { createRouter, createRpc } from 'edgemux'
import {
  definePresence,
  defineRevocation,
  defineTopic,
  RevocationObject,
  socketObject,
  TopicObject,
} from 'edgemux/cloudflare'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'

const HOUR = 3_600_000
const topic = defineTopic({ name: 'topic', binding: 'TOPICS', event: z.number() })
const revocation = defineRevocation({ binding: 'REVOCATIONS' })
const timing = { interval: 1, grace: HOUR, checkEvery: HOUR }
const here = definePresence({ name: 'here', binding: 'TOPICS', member: z.number(), ...timing })

const rpc = createRpc()
const params = z.object({ key: z.string(), id: z.string().default(''), n: z.number().default(0) })
const router = createRouter(
  {
    // A call that waits is stored as under way, and then as ended.
    call: rpc.procedure({ handler: () => scheduler.wait(0) }),
    hang: rpc.procedure({ handler: () => new Promise(() => {}) }),
    subscribe: rpc.stream({ params, handler: ({ params }) => topic.subscribe(params.key) }),
    publish: rpc.procedure({ params, handler: ({ params, env }) => topic.publish(env, params.key, 1) }),
    join: rpc.stream({ params, response: here.event, handler: ({ params }) => here.join(params.key, params.id, -1) }),
    update: rpc.procedure({ params, handler: ({ params: { key, id, n }, env }) => here.update(env, key, id, n) }),
    watch: rpc.procedure({ params, handler: (call) => revocation.watch(call, call.params.key) }),
    revoke: rpc.procedure({ params, handler: ({ params, env }) => revocation.revoke(env, params.key) }),
  },
  { heartbeatInterval: 0 },
)

/** Totals over every object. `bytes` are those of the values put, as JSON, and `listeners` those that keys have stored. */
const totals = { read: 0, written: 0, bytes: 0, listeners: 0 }
const cursors = []
/** What an alarm does is left out, since it falls among the operations by the clock. */
let isAlarm = false

function after(owner, method, note) {
  const original = owner[method].bind(owner)
  owner[method] = (...args) => {
    const result = original(...args)
    return isAlarm ? result : (note(result, ...args) ?? result)
  }
}

function meter(storage) {
  const { kv, sql } = storage
  const isListener = (key) => Number(key.startsWith('edgemux:listener:'))
  after(sql, 'exec', (cursor) => void cursors.push(cursor))
  after(storage, 'setAlarm', () => void totals.written++)
  after(kv, 'get', () => void totals.read++)
  after(kv, 'list', (listed) => {
    const rows = [...listed]
    totals.read += rows.length
    return rows
  })
  after(kv, 'put', (_, key, value) => {
    totals.written++
    totals.bytes += JSON.stringify(value).length
    totals.listeners += isListener(key)
  })
  after(kv, 'delete', (existed, key) => {
    if (!existed) return
    totals.written++
    totals.listeners -= isListener(key)
  })
}

const metered = (Base) =>
  class extends Base {
    constructor(ctx, env) {
      if (env.METERED) meter(ctx.storage)
      super(ctx, env)
    }
    alarm() {
      isAlarm = true
      try {
        return super.alarm?.()
      } finally {
        isAlarm = false
      }
    }
  }

export class Sockets extends metered(socketObject(router)) {}
export class Topics extends metered(TopicObject) {}
export class Revocations extends metered(RevocationObject) {}

export default new Hono()
  .get('/totals', (c) => {
    for (const { rowsRead, rowsWritten } of cursors.splice(0)) {
      totals.read += rowsRead
      totals.written += rowsWritten
    }
    return c.json(totals)
  })
  .route('/', wsAdapter(router, { durable: { binding: 'SOCKETS', key: (c) => c.req.query('object') } }))
