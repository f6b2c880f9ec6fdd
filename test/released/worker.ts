import { socketObject, TopicObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { router } from './router.ts'
import { tag, untag } from './tagged-json.ts'

/** Lets all that an object keeps be copied out and in, knowing nothing of edgemux's formats. */
const copyable = (Base) =>
  class extends Base {
    async dump() {
      const { storage } = this.ctx
      const schema = storage.sql.exec("SELECT name, sql FROM sqlite_master WHERE type = 'table' AND name NOT GLOB '_*'")
      const rowsOf = (name) => [...storage.sql.exec(`SELECT * FROM ${name}`).raw()]
      return tag({
        kv: Object.fromEntries(storage.kv.list()),
        tables: schema.toArray().map(({ name, sql }) => ({ name, sql, rows: rowsOf(name) })),
        attachments: this.ctx.getWebSockets().map((socket) => socket.deserializeAttachment()),
        alarm: await storage.getAlarm(),
      })
    }

    load(dump) {
      const { kv, tables, attachments } = untag(dump)
      const { storage } = this.ctx
      for (const [key, value] of Object.entries(kv)) storage.kv.put(key, value)
      for (const { name, sql, rows } of tables) {
        storage.sql.exec(sql)
        for (const row of rows) storage.sql.exec(`INSERT INTO ${name} VALUES (${row.map(() => '?')})`, ...row)
      }
      for (const [at, socket] of this.ctx.getWebSockets().entries()) socket.serializeAttachment(attachments[at])
    }

    setAlarm(time) {
      return this.ctx.storage.setAlarm(time)
    }
  }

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
  .post('/object', async (c) => {
    const { binding, name, method, argument } = await c.req.json()
    const stub = c.env[binding].getByName(name)
    return c.json(method ? ((await stub[method](argument)) ?? null) : `${stub.id}`)
  })
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable, context }))
