import { createRouter, createRpc } from 'edgemux'
import { defineRevocation, defineRoom, defineTopic, roomObject, stateObject, TopicObject } from 'edgemux/cloudflare'
import * as z from 'zod'
import { Event, serve, socketsOf } from '../app.ts'
import { copyable } from '../copyable.ts'
import { eventOf } from '../event.ts'

const log = defineTopic({ name: 'log', binding: 'TOPICS', event: Event })
const revocation = defineRevocation({ binding: 'REVOCATIONS' })

const room = defineRoom({
  name: 'room',
  binding: 'ROOMS',
  event: Event,
  retain: { events: 2 },
  migrations: ['CREATE TABLE nodes (id INTEGER PRIMARY KEY, parent REFERENCES nodes DEFERRABLE INITIALLY DEFERRED)'],
  // Large enough for the room to keep the events that follow it.
  snapshot: () => ({ ...eventOf(0), text: 'x'.repeat(70_000) }),
  actions: {
    add: ({ publish }, n) => publish(eventOf(n)),
    link({ sql }, ...nodes) {
      for (const [id, parent] of nodes) sql.exec('INSERT INTO nodes VALUES (?, ?)', id, parent)
      return sql.exec('SELECT count(*) AS count FROM nodes').one().count
    },
    startSeries: ({ start }) => start('series', undefined, { id: 'series' }),
  },
  tasks: {
    /** Only its first attempt books the next run, so that run can come from nothing but what was stored. */
    async series({ id, attempt, start, publish }) {
      if (attempt === 1) start('next', new Date(300), { id })
      publish(eventOf(attempt))
      if (attempt === 1) await scheduler.wait(60_000)
    },
    next: ({ publish }, at) => publish(eventOf(at.getTime())),
  },
})

const rpc = createRpc()
const Where = z.object({ key: z.string(), topic: z.string() })
const on = (handler, more = {}) =>
  rpc.procedure({ params: Where.extend(more), handler: ({ params, env }) => handler(env, params) })

const router = createRouter(
  {
    publish: on(
      (env, { key, topic, event }) =>
        topic === 'room' ? room.at(env, key).add(event.n) : log.publish(env, key, event),
      { event: Event },
    ),
    act: on((env, { key, action, args }) => room.at(env, key)[action](...args), {
      action: z.string(),
      args: z.array(z.unknown()),
    }),
    revoke: on((env, { key }) => revocation.revoke(env, key)),
    watch: rpc.stream({
      params: Where,
      response: Event,
      handler: ({ params }) => (params.topic === 'room' ? room : log).subscribe(params.key),
    }),
    watched: rpc.procedure({ params: Where, handler: (call) => revocation.watch(call, call.params.key) }),
  },
  { onError() {} },
)

export class Topics extends copyable(TopicObject) {}
export class Rooms extends copyable(roomObject(room)) {}
export class Revocations extends copyable(stateObject()) {}
export class Sockets extends socketsOf(router) {}

export default serve(router)
