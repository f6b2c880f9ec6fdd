import { createRouter, createRpc } from 'edgemux'
import { defineRoom, roomObject, socketObject, TopicObject } from 'edgemux/cloudflare'
import * as z from 'zod'
import { objectWithDepthLimit, withDepthLimit } from '../../support/limits/depth.ts'
import { routesFor } from '../routes.ts'
import { Change, changing, gates, misplaced, notes, rooms } from './rooms.ts'

const all = { ...rooms, ...misplaced }
const rpc = createRpc()
const Where = z.object({ key: z.string(), room: z.string() })
const on = (shape, handler) =>
  rpc.procedure({
    params: Where.extend(shape),
    handler: ({ params, env }) => handler(all[params.room], env, params),
  })

const router = createRouter(
  {
    act: on({ action: z.string(), args: z.any().array() }, (room, env, { key, action, args }) =>
      room.at(env, key)[action](...args),
    ),
    head: on({}, (room, env, { key }) => room.head(env, key)),
    erase: on({}, (room, env, { key }) => room.delete(env, key)),
    watch: rpc.stream({
      params: Where,
      response: Change,
      handler: ({ params }) => all[params.room].subscribe(params.key),
    }),
    /** Says what became of values that JSON cannot bring here. */
    travel: on({}, async (room, env, { key }) => {
      const { echo, start } = room.at(env, key)
      const value = { at: new Date(7), big: 2n, bytes: Uint8Array.of(1), n: 1 }
      const calls = [echo(value), echo(new URL('https://example.com')).catch(String), start('note', value)]
      value.n = 2
      const [echoed, refusal] = await Promise.all(calls)
      const { at, big, bytes, n } = echoed.value
      return { key: echoed.key, values: [at.getTime(), `${big + 1n}`, bytes.at(0), n], refusal }
    }),
    inOneTurn: on({ calls: z.any().array() }, (room, env, { key, calls }) =>
      Promise.all(
        calls.map(([action, ...args]) =>
          room
            .at(env, key)
            [action](...args)
            .catch(({ code }) => code),
        ),
      ),
    ),
    /** In one turn, with more in arguments and in results than one request holds. */
    heavy: on({}, async (room, env, { key }) => {
      const { echo, query } = room.at(env, key)
      const sent = Array.from({ length: 20 }, () => echo('x'.repeat(2e6)).then(({ value }) => value.length))
      const read = Array.from({ length: 20 }, () => query('SELECT hex(zeroblob(1e6)) AS x').then(([{ x }]) => x.length))
      return Promise.all([...sent, ...read])
    }),
    open: on({}, (_room, _env, { key }) => void gates.add(key)),
    deploy: rpc.procedure({
      params: z.string().array(),
      handler({ params }) {
        const asCode = (each) =>
          each.startsWith('code: ') ? ({ sql, key }) => void sql.exec(each.slice(6), key) : each
        changing.splice(1, changing.length, ...params.map(asCode))
      },
    }),
    define: rpc.procedure({
      params: z.any(),
      handler: ({ params }) => void defineRoom({ name: 'new', binding: 'ROOMS', event: Change, ...params }),
    }),
  },
  {
    heartbeatInterval: 1000,
    onError: (error) => notes.push({ what: 'error', message: error.message, cause: error.cause?.message }),
  },
)

const observed = (Base) =>
  class extends objectWithDepthLimit(Base) {
    constructor(ctx, env) {
      notes.push({ what: 'start', id: `${ctx.id}` })
      super(ctx, env)
    }
    callAtDepth(depth, method, args) {
      notes.push({ what: method, id: `${this.ctx.id}` })
      return super.callAtDepth(depth, method, args)
    }
    async stored() {
      const { storage } = this.ctx
      const tables = storage.sql.exec("SELECT name FROM sqlite_master WHERE type = 'table'").toArray()
      return { tables: tables.map(({ name }) => name), keys: [...storage.kv.list()].map(([key]) => key) }
    }
    store(records) {
      for (const [key, value] of Object.entries(records)) this.ctx.storage.kv.put(key, value)
    }
    ringNow() {
      return this.ctx.storage.setAlarm(Date.now())
    }
    reset() {
      this.ctx.abort('Reset by a test')
    }
  }

export class Rooms extends observed(roomObject(...Object.values(rooms))) {}
export class Sockets extends observed(socketObject(router)) {}
export { TopicObject as Topics }
export class Legacy extends objectWithDepthLimit(roomObject(misplaced.legacy)) {}

export default withDepthLimit(routesFor(router, notes))
