import { RpcError } from 'edgemux'
import { socketObject, TopicObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { cors } from 'hono/cors'
import { secureHeaders } from 'hono/secure-headers'
import { callObject } from '../object-route.ts'
import { notes, router } from './router.ts'

/** How many of the next deliveries to each socket object fail, and the topics that are reset by their next request. */
const failing = new Map()
const doomed = new Set()

/** Lets a test see when an object starts and what it stores, and store things itself. */
const observed = (Base) =>
  class extends Base {
    constructor(ctx, env) {
      notes.push({ what: 'start', object: ctx.id.name, id: `${ctx.id}` })
      super(ctx, env)
    }
    stored() {
      const { kv, sql } = this.ctx.storage
      const tables = sql.exec('SELECT name FROM sqlite_master').toArray()
      const sockets = this.ctx.getWebSockets()
      return {
        tables: tables.map(({ name }) => name),
        kv: Object.fromEntries(kv.list()),
        events: tables.some(({ name }) => name === 'events') ? sql.exec('SELECT * FROM events').toArray() : [],
        sockets: sockets.length,
        attachments: sockets.map((socket) => socket.deserializeAttachment()),
      }
    }
    store({ kv = {}, sql, attachment, user }) {
      for (const [key, value] of Object.entries(kv)) this.ctx.storage.kv.put(key, value)
      if (sql) this.ctx.storage.sql.exec(sql)
      for (const socket of attachment ? this.ctx.getWebSockets() : []) {
        if (!user || socket.deserializeAttachment().saved.identity.ctx.user === user)
          socket.serializeAttachment(attachment)
      }
    }
    reset() {
      this.ctx.abort('Reset by a test')
    }
  }

export class Sockets extends observed(socketObject(router)) {
  failDeliveries(count) {
    failing.set(`${this.ctx.id}`, count)
  }
  deliver(token, entries, head) {
    const id = `${this.ctx.id}`
    const fails = failing.get(id) > 0
    notes.push({ what: 'delivery', id, head, fails })
    if (!fails) return super.deliver(token, entries, head)
    failing.set(id, failing.get(id) - 1)
    throw new Error('Lost on the way')
  }
}

export class Topics extends observed(TopicObject) {
  resetAtNext(method) {
    doomed.add(`${this.ctx.id} ${method}`)
  }
  #note(method) {
    notes.push({ what: method, id: `${this.ctx.id}` })
    if (doomed.delete(`${this.ctx.id} ${method}`)) this.reset()
  }
  read(cursor) {
    this.#note('read')
    return super.read(cursor)
  }
  listen(token, listener) {
    this.#note('listen')
    return super.listen(token, listener)
  }
  fetch(request) {
    this.#note('listen')
    return super.fetch(request)
  }
}

export class LegacySockets extends socketObject(router) {}
export class LegacyTopics extends TopicObject {}

const unstorable = { function: () => {}, instance: new (class Client {})(), promise: Promise.resolve() }

const options = {
  origins: ['https://friend.example'],
  context(c) {
    const { user = 'nobody', padding = 0, holding } = c.req.query()
    if (user === 'stranger') throw new RpcError(401, 'Sign in first')
    const roles = new Set(['reader'])
    return { user, since: new Date(7), roles, padding: 'x'.repeat(padding), deep: [{ held: unstorable[holding] }] }
  },
  async onOpen({ id, ctx, close }) {
    if (ctx.user === 'banned') throw new RpcError(403, 'Banned')
    if (ctx.user === 'dismissed') return close(4002)
    notes.push({ what: 'open', user: ctx.user, connection: id })
    while (ctx.user.startsWith('held') && !notes.some(({ user, what }) => what === 'call' && user === ctx.user)) {
      await scheduler.wait(10)
    }
  },
  onClose: ({ id, ctx, code, header }) =>
    notes.push({ what: 'close', user: ctx.user, connection: id, code, cookie: header('cookie') }),
}
const sockets = (connectionPath, durable) => wsAdapter(router, { ...options, connectionPath, durable })
const key = (c) => c.req.query('object')

export default new Hono()
  .get('/notes', (c) => c.json(notes))
  .post('/object', callObject)
  .use('/rpc/cors', cors(), secureHeaders())
  .route('/rpc', httpAdapter(router))
  .route('/rpc', sockets('/ws'))
  .route('/rpc', sockets('/durable', { binding: 'SOCKETS', key }))
  .route('/rpc', sockets('/cors', { binding: 'SOCKETS', key }))
  .route('/rpc', sockets('/sharded', { binding: 'SOCKETS', shards: 3 }))
  .route('/rpc', sockets('/unbound', { binding: 'MISSING' }))
  .route('/rpc', sockets('/legacy', { binding: 'LEGACY_SOCKETS' }))
