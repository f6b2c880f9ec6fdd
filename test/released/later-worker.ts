// The Worker behind the samples of states that the release could not store.
import { createRouter, createRpc } from 'edgemux'
import { definePresence, defineRoom, defineTopic, roomObject, socketObject, TopicObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'
import { callObject, copyable } from './copyable.ts'
import { eventOf } from './event.ts'

const Event = z.object({ n: z.int32(), at: z.date(), big: z.int64(), text: z.string() })
const log = defineTopic({ name: 'log', binding: 'TOPICS', event: Event })
const here = definePresence({ name: 'here', binding: 'TOPICS', member: Event, interval: 1, grace: 3_600_000 })
const room = defineRoom({
  name: 'room',
  binding: 'ROOMS',
  event: Event,
  migrations: ['CREATE TABLE numbers (n INTEGER PRIMARY KEY)'],
  *snapshot({ sql }) {
    for (const { n } of sql.exec('SELECT n FROM numbers')) yield eventOf(n)
  },
  actions: {
    add({ sql, publish }, n) {
      sql.exec('INSERT INTO numbers VALUES (?)', n)
      publish(eventOf(n))
    },
    startTask: ({ start }) => start('count', { from: new Date(100) }, { id: 'counting' }),
  },
  tasks: {
    async count({ actions, attempt }, { from }) {
      actions.add(from.getTime() + attempt)
      if (attempt === 1) await scheduler.wait(60_000)
    },
  },
})

const rpc = createRpc()
const Where = z.object({ key: z.string(), topic: z.string(), event: Event.optional() })
const on = (handler) => rpc.procedure({ params: Where, handler: ({ params, env }) => handler(env, params) })
const router = createRouter({
  publish: on((env, { key, topic, event }) =>
    topic === 'room' ? room.at(env, key).add(event.n) : log.publish(env, key, event),
  ),
  close: on((env, { key }) => log.close(env, key)),
  erase: on((env, { key }) => log.delete(env, key)),
  startTask: on((env, { key }) => room.at(env, key).startTask()),
  join: rpc.stream({
    params: z.object({ key: z.string(), id: z.string().default('ann') }),
    response: here.event,
    handler: ({ params }) => here.join(params.key, params.id, eventOf(0)),
  }),
  update: on(async (env, { key, event }) => {
    await here.update(env, key, 'ann', event)
    await here.list(env, key)
  }),
  watch: rpc.stream({
    params: Where,
    response: Event,
    handler: ({ params }) => (params.topic === 'room' ? room : log).subscribe(params.key),
  }),
})

export class Topics extends copyable(TopicObject) {}
export class Rooms extends copyable(roomObject(room)) {}
export class Sockets extends copyable(socketObject(router)) {}

const durable = { binding: 'SOCKETS', key: (c) => c.req.query('object') }
export default new Hono()
  .post('/object', callObject)
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable }))
