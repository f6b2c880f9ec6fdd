import { createRouter, createRpc } from 'edgemux'
import { stateObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { definePresence, defineRevocation, defineRoom, defineTopic } from 'edgemux/state'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'
import { callObject } from '../../state/object-route.ts'

const binding = 'STATE'
const event = z.object({ n: z.int32() })
const log = defineTopic({ name: 'log', binding, event })
const here = definePresence({ name: 'log', binding, member: event, grace: 0 })
const revocation = defineRevocation({ binding })
const board = defineRoom({
  name: 'board',
  binding,
  event,
  migrations: ['CREATE TABLE events (n)'],
  snapshot: ({ sql }) => sql.exec('SELECT count(*) AS n FROM events').one(),
  actions: {
    add({ sql, publish }, n) {
      sql.exec('INSERT INTO events VALUES (?)', n)
      publish({ n })
    },
    later: ({ start }, n) => start('add', n),
  },
  tasks: { add: ({ actions }, n) => actions.add(n) },
})

const MISTAKES = {
  unbound: (env) => defineTopic({ name: 'lost', binding: 'MISSING', event }).head(env, 'a'),
  unlisted: (env) =>
    defineRoom({ name: 'other', binding, event, actions: { act() {} } })
      .at(env, 'a')
      .act(),
  options: () => stateObject([board]),
  clash() {
    defineTopic({ name: 'board', binding, event })
    stateObject({ rooms: [board] })
  },
}

const params = z.object({ key: z.string(), n: z.int32().default(0) })
const rpc = createRpc()
const on = (act) => rpc.procedure({ params, handler: ({ params, env }) => act(env, params.key, params.n) })
/** The user of each stream that has passed the middleware. */
const checked = []
const watched = rpc.use(async (call) => {
  checked.push(call.header('user'))
  await revocation.watch(call, call.header('user'))
  return call.next()
})
const stream = (open) => watched.stream({ params, handler: ({ params }) => open(params.key, params.n) })

const router = createRouter(
  {
    publish: on((env, key, n) => log.publish(env, key, { n })),
    later: on((env, key, n) => board.at(env, key).later(n)),
    revoke: on((env, key) => revocation.revoke(env, key)),
    checks: on((_env, key) => checked.filter((user) => user === key).length),
    members: on((env, key) => here.list(env, key)),
    mistake: on((env, key) => (async () => MISTAKES[key](env))().catch(String)),
    watchLog: stream((key) => log.subscribe(key)),
    watchBoard: stream((key) => board.subscribe(key)),
    join: stream((key, n) => here.join(key, `${n}`, { n })),
  },
  { heartbeatInterval: 1000 },
)

export class State extends stateObject({ router, rooms: [board] }) {
  async stored() {
    const { storage } = this.ctx
    return { keys: Array.from(storage.kv.list(), ([key]) => key), alarm: await storage.getAlarm() }
  }
  /** As if that many milliseconds had passed since its events. */
  async age(ms) {
    const { kv, sql } = this.ctx.storage
    const { table = 'events' } = kv.get('edgemux:log') ?? {}
    sql.exec(`UPDATE ${table} SET body = ?`, `${Date.now() - ms}`)
    await this.alarm()
  }
}

export default new Hono()
  .post('/object', callObject)
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route(
    '/rpc',
    wsAdapter(router, { connectionPath: '/durable', durable: { binding, key: (c) => c.req.query('object') } }),
  )
