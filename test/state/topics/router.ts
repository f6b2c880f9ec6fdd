import { createRouter, createRpc, RpcError, withId } from 'edgemux'
import { defineTopic } from 'edgemux/cloudflare'
import * as z from 'zod'

/** What has happened on the server. workerd runs the Worker and its objects in one isolate, which outlives them. */
export const notes = []

const Event = z.object({
  n: z.int32(),
  at: z.date().optional(),
  big: z.int64().optional(),
  text: z.string().optional(),
})
const topics = {
  log: defineTopic({ name: 'log', binding: 'TOPICS', event: Event, retain: { events: 10_000 } }),
  few: defineTopic({ name: 'few', binding: 'TOPICS', event: Event, retain: { events: 3 } }),
  brief: defineTopic({ name: 'brief', binding: 'TOPICS', event: Event, retain: { maxAge: 200 } }),
  unbound: defineTopic({ name: 'unbound', binding: 'MISSING', event: Event }),
  legacy: defineTopic({ name: 'legacy', binding: 'LEGACY_TOPICS', event: Event }),
}
const { log } = topics

const rpc = createRpc().use(({ name, header, next }) => {
  notes.push({ what: 'call', name, user: header('user') })
  if (header('token') === 'expired') throw new RpcError(401, 'Sign in again')
  return next()
})
const Where = z.object({ key: z.string(), topic: z.string().default('log') })
const stream = (handler, options = {}) => rpc.stream({ params: Where, response: Event, handler, ...options })
const subscribe = ({ params }) => topics[params.topic].subscribe(params.key)
const gates = new Map()

async function* noting(key, events) {
  try {
    yield* events
  } finally {
    notes.push({ what: 'finally', key })
  }
}

export const router = createRouter(
  {
    publish: rpc.procedure({
      params: Where.extend({ event: Event }),
      handler: ({ params, env }) => topics[params.topic].publish(env, params.key, params.event),
    }),
    publishRange: rpc.procedure({
      params: Where.extend({ from: z.int32().default(1), to: z.int32(), size: z.int32().optional() }),
      async handler({ params: { topic, key, from, to, size }, env }) {
        for (let n = from; n <= to; n++) await topics[topic].publish(env, key, { n, text: size && 'x'.repeat(size) })
      },
    }),
    publishAll: rpc.procedure({
      params: Where.extend({ events: z.any().array(), size: z.int32().optional() }),
      handler({ params: { topic, key, events, size }, env }) {
        const padded = events.map((event) => ({ ...event, text: size && 'x'.repeat(size) }))
        return topics[topic].publishAll(env, key, padded)
      },
    }),
    head: rpc.procedure({ params: Where, handler: ({ params, env }) => log.head(env, params.key) }),
    closeKey: rpc.procedure({ params: Where, handler: ({ params, env }) => log.close(env, params.key) }),
    deleteKey: rpc.procedure({ params: Where, handler: ({ params, env }) => log.delete(env, params.key) }),
    watchLast: stream(({ params }) => topics[params.topic].subscribe(params.key, { last: params.last }), {
      params: Where.extend({ last: z.any() }),
    }),
    publishInvalid: rpc.procedure({
      params: Where,
      handler: ({ params, env }) => log.publish(env, params.key, { n: 'one' }),
    }),
    next: rpc.procedure({
      params: Where,
      async handler({ params, signal }) {
        for await (const { n } of log.subscribe(params.key, { signal })) return n
      },
    }),
    define: rpc.procedure({
      params: z.object({ name: z.string(), retain: z.any().optional() }),
      handler: ({ params }) => void defineTopic({ binding: 'TOPICS', event: Event, ...params }),
    }),
    watch: stream(subscribe),
    watchAWhile: stream(subscribe, { maxAge: 300 }),
    watchFromStart: stream(({ params }) => log.subscribe(params.key, { lastEventId: '0' })),
    evenTens: stream((call) =>
      subscribe(call)
        .filter(({ n }) => n % 2 === 0)
        .map(async ({ n }) => ({ n: n * 10 })),
    ),
    failAtTwo: stream((call) =>
      subscribe(call).map((event) => {
        if (event.n === 2) throw new RpcError(409, 'Not two')
        return event
      }),
    ),
    delegate: stream((call) => noting(call.params.key, subscribe(call))),
    loop: stream(async function* ({ params, lastEventId }) {
      const events = log.subscribe(params.key, { lastEventId })
      try {
        for await (const { n } of events) yield withId({ n }, events.lastEventId)
      } finally {
        notes.push({ what: 'finally', key: params.key })
      }
    }),
    delegateLater: stream(async function* ({ params, signal }) {
      await scheduler.wait(1)
      yield* noting(params.key, log.subscribe(params.key, { signal }))
    }),
    /** Reads a subscription until it ends or fails, and tells how many listeners that has left on the call's signal. */
    listenersLeft: rpc.stream({
      params: Where.extend({ from: z.string() }),
      async *handler({ params, signal }) {
        const listeners = new Set()
        signal.addEventListener = (_, listener) => listeners.add(listener)
        signal.removeEventListener = (_, listener) => listeners.delete(listener)
        try {
          for await (const _ of log.subscribe(params.key, { signal, lastEventId: params.from }));
        } catch {}
        yield listeners.size
      },
    }),
    whoAmI: rpc.procedure({
      response: z.object({ user: z.string(), since: z.date(), roles: z.string().array(), padding: z.int32() }),
      handler: ({ ctx, header }) => ({
        user: `${ctx.user} ${header('cookie')}`,
        since: ctx.since,
        roles: [...ctx.roles],
        padding: ctx.padding.length,
      }),
    }),
    wait: rpc.procedure({
      params: Where,
      handler: ({ params }) => new Promise((resolve) => gates.set(params.key, resolve)),
    }),
    release: rpc.procedure({ params: Where, handler: ({ params }) => gates.get(params.key)('released') }),
  },
  { heartbeatInterval: 1000, onError: (error) => notes.push({ what: 'error', message: error.message }) },
)
