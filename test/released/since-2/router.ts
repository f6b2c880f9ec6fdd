import { createRouter, createRpc, RpcError } from 'edgemux'
import { definePresence, defineRevocation, defineTopic } from 'edgemux/cloudflare'
import * as z from 'zod'
import { Event, showContext } from '../app.ts'
import { eventOf } from '../event.ts'
import { rooms } from './rooms.ts'

const log = defineTopic({ name: 'log', binding: 'TOPICS', event: Event })
const presence = (name, grace) => definePresence({ name, binding: 'TOPICS', member: Event, interval: 1, grace })
const presences = {
  'presence@here': presence('here', 3_600_000),
  'presence@patient': presence('patient', 30_000),
  'presence@hasty': presence('hasty', 0),
}
const revocation = defineRevocation({ binding: 'REVOCATIONS' })

/** The keys that the app refuses, and how often `tally` has run for each. */
const barred = new Set()
const tallies = new Map()

const rpc = createRpc()
const Bytes = z.instanceof(Uint8Array)
const Files = z.object({ file: z.file(), bytes: Bytes, at: z.date() })
const Chunk = z.union([z.string(), Bytes])
const Where = z.object({ key: z.string(), topic: z.string().default('log') })

const echo = (schema) => rpc.procedure({ params: schema, response: schema, handler: ({ params }) => params })
const on = (handler, more = {}) =>
  rpc.procedure({ params: Where.extend(more), handler: ({ params, env }) => handler(env, params) })

export const router = createRouter(
  {
    context: showContext,
    echo: echo(Event),
    echoFiles: echo(Files),
    tally: on((_, { key }) => tallies.set(key, (tallies.get(key) ?? 0) + 1).get(key)),
    missing: rpc.procedure({
      errors: { 404: z.object({ since: z.date() }) },
      handler: ({ fail }) => Promise.reject(fail(404, 'Gone', { since: new Date(5) })),
    }),
    chunks: rpc.stream({
      params: z.object({ count: z.int32(), size: z.int32(), binary: z.boolean() }),
      response: Chunk,
      async *handler({ params: { count, size, binary } }) {
        for (let n = 0; n < count; n++) yield binary ? new Uint8Array(size).fill(n) : `${n}`.padEnd(size, '.')
      },
    }),
    upload: rpc.procedure({
      params: z.string(),
      body: { maxBytes: 1000 },
      handler: async ({ params, body }) => `${params}: ${await new Response(body).text()}`,
    }),
    page: rpc.procedure({
      raw: true,
      handler: () => new Response('<p>', { headers: { 'content-type': 'text/html' } }),
    }),
    sum: rpc.procedure({
      inbound: z.int32(),
      handler: async ({ inbound }) => (await Array.fromAsync(inbound)).reduce((total, n) => total + n, 0),
    }),
    mirror: rpc.stream({
      inbound: z.union([Event, Bytes]),
      response: z.union([Event, Bytes]),
      handler: ({ inbound }) => inbound,
    }),

    publish: on(
      (env, { key, topic, event }) =>
        topic === 'room' ? rooms.room.at(env, key).add(event.n) : log.publish(env, key, event),
      { event: Event },
    ),
    close: on((env, { key }) => log.close(env, key)),
    erase: on((env, { key, topic }) => (rooms[topic] ?? log).delete(env, key)),
    act: on((env, { key, topic, action, args }) => rooms[topic].at(env, key)[action](...args), {
      action: z.string(),
      args: z.array(z.unknown()).default([]),
    }),
    addAll: on((env, { key, numbers }) => Promise.all(numbers.map((n) => rooms.room.at(env, key).add(n))), {
      numbers: z.array(z.int32()),
    }),
    watch: rpc.stream({
      params: Where,
      response: Event,
      handler: ({ params }) => (rooms[params.topic] ?? log).subscribe(params.key),
    }),

    join: rpc.stream({
      params: Where.extend({ id: z.string().default('ann') }),
      response: presences['presence@here'].event,
      handler: ({ params }) => presences[params.topic].join(params.key, params.id, eventOf(0)),
    }),
    update: on(
      async (env, { key, topic, event }) => {
        await presences[topic].update(env, key, 'ann', event)
        await presences[topic].list(env, key)
      },
      { event: Event },
    ),

    watchRevocably: rpc.stream({
      params: Where,
      response: Event,
      async handler(call) {
        const { key } = call.params
        if (barred.has(key)) throw new RpcError(401, 'Sign in')
        await revocation.watch(call, key)
        return log.subscribe(key)
      },
    }),
    bar: on((_, { key }) => void barred.add(key)),
    revoke: on((env, { key }) => revocation.revoke(env, key)),
  },
  { onError() {} },
)
