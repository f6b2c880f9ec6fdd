import { createRouter, createRpc, RpcError } from 'edgemux'
import { defineRoom, defineTopic, roomObject, socketObject } from 'edgemux/cloudflare'
import { batchAdapter, httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { Count, DatedEvent, DatedOrder, Echo, Order, Post, Tick, Upload } from '../../api/schemas.ts'
import { findUser } from '../../api/users.ts'
import { EVENTS, fold, SQL } from '../../api/values.ts'

const rpc = createRpc<{ Bindings: object }>()
const signedIn = rpc.use(async ({ header, next }) => {
  const user = await findUser(header('authorization'))
  if (!user) throw new RpcError(401, 'Sign in first')
  return next({ user })
})
const Where = Post.pick({ room: true })
const topic = defineTopic({ name: 'topic', binding: 'TOPICS', event: Tick })
const rooms = defineRoom({
  name: 'room',
  binding: 'ROOMS',
  event: Tick,
  migrations: [SQL.create],
  actions: {
    post({ sql, publish }, n: number) {
      sql.exec(SQL.insert, n)
      publish({ n })
    },
    countRows: ({ sql }) => Number(sql.exec(SQL.count).one().count),
  },
})

const table = {
  echo: rpc.procedure({ params: Echo, handler: ({ params }) => params }),
  signedEcho: signedIn.procedure({ params: Echo, handler: async ({ params, ctx }) => ({ ...params, user: ctx.user }) }),
  order: rpc.procedure({ params: Order, handler: ({ params }) => params }),
  datedOrder: rpc.procedure({ params: DatedOrder, response: DatedOrder, handler: ({ params }) => params }),
  count: rpc.stream({
    params: Count,
    async *handler({ params }) {
      for (let n = 1; n <= params.to; n++) yield EVENTS.count(n)
    },
  }),
  datedCount: rpc.stream({
    params: Count,
    response: DatedEvent,
    async *handler({ params }) {
      for (let n = 1; n <= params.to; n++) yield EVENTS.datedCount(n)
    },
  }),
  digest: rpc.procedure({
    inbound: Tick,
    async handler({ inbound }) {
      let digest = 0
      for await (const event of inbound) digest = fold(digest, event)
      return digest
    },
  }),
  file: rpc.procedure({ params: Upload, response: Upload, handler: ({ params }) => params }),
  publish: rpc.procedure({ params: Post, handler: ({ params, env }) => topic.publish(env, params.room, params) }),
  subscribe: rpc.stream({ params: Where, response: Tick, handler: ({ params }) => topic.subscribe(params.room) }),
  post: rpc.procedure({ params: Post, handler: ({ params, env }) => rooms.at(env, params.room).post(params.n) }),
  watch: rpc.stream({ params: Where, response: Tick, handler: ({ params }) => rooms.subscribe(params.room) }),
  countRows: rpc.procedure({ params: Where, handler: ({ params, env }) => rooms.at(env, params.room).countRows() }),
}
// As for a procedure late in a large table. Its schema is a copy, since a compiled one would be shared.
const lateOrder = rpc.procedure({ params: Order.extend({}), handler: ({ params }) => params })
const router = createRouter({ ...table, lateOrder }, { compile: Object.keys(table) })

export type Router = typeof router
export { TopicObject } from 'edgemux/cloudflare'
export class Rooms extends roomObject(rooms) {}
export class Sockets extends socketObject(router) {}

export default new Hono()
  .route('/rpc', batchAdapter(router))
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable: { binding: 'SOCKETS' } }))
