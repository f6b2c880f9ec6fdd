import { createRouter, createRpc, RpcError } from 'edgemux'
import { defineTopic, socketObject } from 'edgemux/cloudflare'
import { batchAdapter, httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { Count, DatedEvent, DatedOrder, Echo, Order, Post } from '../../api/schemas.ts'
import { findUser } from '../../api/users.ts'
import { EVENTS } from '../../api/values.ts'

const rpc = createRpc<{ Bindings: object }>()
const signedIn = rpc.use(async ({ header, next }) => {
  const user = await findUser(header('authorization'))
  if (!user) throw new RpcError(401, 'Sign in first')
  return next({ user })
})
const Event = Post.pick({ n: true })
const rooms = defineTopic({ name: 'rooms', binding: 'TOPICS', event: Event })

const router = createRouter({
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
  publish: rpc.procedure({ params: Post, handler: ({ params, env }) => rooms.publish(env, params.room, params) }),
  subscribe: rpc.stream({
    params: Post.pick({ room: true }),
    response: Event,
    handler: ({ params }) => rooms.subscribe(params.room),
  }),
})

export type Router = typeof router
export { TopicObject } from 'edgemux/cloudflare'
export class Sockets extends socketObject(router) {}

export default new Hono()
  .route('/rpc', batchAdapter(router))
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable: { binding: 'SOCKETS' } }))
