import { createRouter, createRpc, RpcError } from 'edgemux'
import { defineRevocation, defineTopic, RevocationObject, socketObject, TopicObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'
import { callObject } from '../object-route.ts'

const revocation = defineRevocation({ binding: 'REVOCATIONS' })
const misbound = { missing: defineRevocation({ binding: 'MISSING' }) }
const Event = z.object({ n: z.int32() })
const log = defineTopic({ name: 'log', binding: 'TOPICS', event: Event })

const notes = []
/** The app's own records: sign-ins and users that are gone, gates that a test holds shut, and objects out of reach. */
const gone = new Set()
const shut = new Set()
const deaf = new Set()

async function pass(gate) {
  if (shut.has(gate)) notes.push({ what: 'held', gate })
  while (shut.has(gate)) await scheduler.wait(5)
}

/** A token is `<user>.<sign-in>`. The gate stands for a slow answer from a database. */
async function check(token) {
  const [user, signIn] = token.split('.')
  const isValid = !gone.has(user) && !gone.has(signIn)
  notes.push({ what: 'check', signIn })
  await pass(signIn)
  if (!isValid) throw new RpcError(401, 'Sign in first')
  return { user, signIn }
}

const rpc = createRpc()
const signedIn = rpc.use(async (call) => {
  const { user, signIn } = call.ctx.user ? call.ctx : await check(call.header('token'))
  call.onEnd(({ outcome }) => notes.push({ what: 'end', name: call.name, signIn, outcome }))
  await revocation.watch(call, user, signIn)
  return call.next({ user, signIn })
})

async function end(env, key) {
  gone.add(key)
  await revocation.revoke(env, key)
}

const Key = z.object({ key: z.string() })
const whoAmI = signedIn.procedure({
  handler({ ctx }) {
    notes.push({ what: 'ran', signIn: ctx.signIn })
    return ctx.user
  },
})
const watch = signedIn.stream({ params: Key, response: Event, handler: ({ params }) => log.subscribe(params.key) })

const router = createRouter(
  {
    whoAmI,
    watch,
    watchOpenly: rpc.stream({ params: Key, response: Event, handler: ({ params }) => log.subscribe(params.key) }),
    watchAfterAsking: rpc.stream({
      params: Key,
      response: Event,
      async handler({ params, call }) {
        await call(whoAmI)
        return log.subscribe(params.key)
      },
    }),
    watchRegardless: rpc.stream({
      params: Key.extend({ keys: z.array(z.unknown()), using: z.string().optional() }),
      async handler(call) {
        const { key, keys, using } = call.params
        await (misbound[using] ?? revocation).watch(call, ...keys).catch(() => {})
        return log.subscribe(key)
      },
    }),
    watchWithPart: rpc.procedure({ handler: ({ env, signal }) => revocation.watch({ env, signal }, 'key') }),
    withoutIds: signedIn.stream({
      async *handler({ signal }) {
        yield 'first'
        await new Promise((resolve) => signal.addEventListener('abort', resolve))
      },
    }),
    echo: signedIn.stream({ inbound: z.string(), handler: ({ inbound }) => inbound }),
    drain: signedIn.procedure({
      inbound: z.string(),
      async handler({ inbound, ctx }) {
        for await (const _ of inbound) notes.push({ what: 'inbound', signIn: ctx.signIn })
      },
    }),
    slow: signedIn.procedure({ params: Key, handler: ({ params }) => pass(params.key).then(() => 'answered') }),
    signOut: signedIn.procedure({ handler: ({ ctx, env }) => end(env, ctx.signIn).then(() => 'signed out') }),
    /** Publishes in the same request, so that the event follows as closely as it can. */
    revoke: rpc.procedure({
      params: Key.extend({ stays: z.boolean().optional(), thenPublish: z.string().optional() }),
      async handler({ params: { key, stays, thenPublish }, env }) {
        await (stays ? revocation.revoke(env, key) : end(env, key))
        if (thenPublish) await log.publish(env, thenPublish, { n: 99 })
      },
    }),
    publish: rpc.procedure({
      params: Key.extend({ n: z.int32() }),
      handler: ({ params, env }) => log.publish(env, params.key, { n: params.n }),
    }),
    /** Listens as a Worker does, and is slow to confirm. */
    linger: rpc.procedure({
      params: Key,
      async handler({ params: { key }, env }) {
        const stub = env.REVOCATIONS.getByName(`edgemux:revocation/${key}`)
        const { webSocket } = await stub.fetch('https://edgemux/', { headers: { upgrade: 'websocket' } })
        webSocket.accept()
        webSocket.addEventListener('message', () => notes.push({ what: 'told', key }))
        await pass(key)
        webSocket.close(1000)
      },
    }),
    shut: rpc.procedure({ params: Key, handler: ({ params }) => void shut.add(params.key) }),
    open: rpc.procedure({ params: Key, handler: ({ params }) => void shut.delete(params.key) }),
  },
  {
    heartbeatInterval: 1000,
    onError: (error, { name }) => notes.push({ what: 'error', name, message: error.message }),
  },
)

const observed = (Base) =>
  class extends Base {
    constructor(ctx, env) {
      notes.push({ what: 'start', id: `${ctx.id}` })
      super(ctx, env)
    }
    async stored() {
      const { storage } = this.ctx
      const attachments = this.ctx.getWebSockets().map((socket) => socket.deserializeAttachment())
      return { kv: Object.fromEntries(storage.kv.list()), attachments, alarm: await storage.getAlarm() }
    }
    async store({ kv = {}, sql, attachment, alarm }) {
      const { storage } = this.ctx
      for (const [key, value] of Object.entries(kv)) storage.kv.put(key, value)
      if (sql) storage.sql.exec(sql)
      if (attachment) for (const socket of this.ctx.getWebSockets()) socket.serializeAttachment(attachment)
      if (alarm) await storage.setAlarm(alarm)
    }
  }

export class Sockets extends observed(socketObject(router)) {
  setDeaf(isDeaf) {
    deaf[isDeaf ? 'add' : 'delete'](`${this.ctx.id}`)
  }
  async deliver(...delivery) {
    if (deaf.has(`${this.ctx.id}`)) throw new Error('Lost on the way')
    await pass(`${this.ctx.id}`)
    return super.deliver(...delivery)
  }
}

export class Revocations extends observed(RevocationObject) {
  listen(...args) {
    notes.push({ what: 'listen', id: `${this.ctx.id}` })
    return super.listen(...args)
  }
  fetch(request) {
    notes.push({ what: 'listen', id: `${this.ctx.id}` })
    return super.fetch(request)
  }
  reset() {
    this.ctx.abort('Reset by a test')
  }
}

export class Topics extends TopicObject {}

/** With `as`, the identity is made once, as from the cookie of an upgrade. */
async function context(c) {
  const token = c.req.query('as') ?? c.req.header('as')
  return { ...(token && (await check(token))), padding: 'x'.repeat(c.req.query('padding') ?? 0) }
}
const durable = { binding: 'SOCKETS', key: (c) => c.req.query('object') }

export default new Hono()
  .get('/notes', (c) => c.json(notes))
  .post('/object', callObject)
  .route('/rpc', httpAdapter(router, { context }))
  .route('/rpc', wsAdapter(router, { context }))
  .route('/rpc', wsAdapter(router, { context, connectionPath: '/durable', durable }))
