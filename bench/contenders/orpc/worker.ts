import { DurableObject } from 'cloudflare:workers'
import { ORPCError, os, type } from '@orpc/server'
import { RPCHandler as HttpHandler } from '@orpc/server/fetch'
import { BatchHandlerPlugin } from '@orpc/server/plugins'
import { RPCHandler as SocketHandler } from '@orpc/server/websocket'
import { Count, DatedEvent, DatedOrder, Echo, Order, Tick } from '../../api/compiled.ts'
import { Upload } from '../../api/schemas.ts'
import { findUser } from '../../api/users.ts'
import { EVENTS, fold } from '../../api/values.ts'
import { type Env, notFound, toObject, upgrade } from '../sockets.ts'
import { serve } from './serve.ts'

const signedIn = os.$context<{ token?: unknown }>().use(async ({ context, next }) => {
  const user = await findUser(context.token)
  if (!user) throw new ORPCError('UNAUTHORIZED')
  return next({ context: { user } })
})

const router = {
  echo: os.input(Echo).handler(({ input }) => input),
  signedEcho: signedIn.input(Echo).handler(async ({ input, context }) => ({ ...input, user: context.user })),
  order: os.input(Order).handler(({ input }) => input),
  datedOrder: os
    .input(DatedOrder)
    .output(DatedOrder)
    .handler(({ input }) => input),
  count: os.input(Count).handler(async function* ({ input }) {
    for (let n = 1; n <= input.to; n++) yield EVENTS.count(n)
  }),
  datedCount: os.input(Count).handler(async function* ({ input }) {
    for (let n = 1; n <= input.to; n++) yield DatedEvent.parse(EVENTS.datedCount(n))
  }),
  // Parsed in the loop, since `eventIterator` would add a promise to each event.
  digest: os.input(type<AsyncIterator<unknown> & AsyncIterable<unknown>>()).handler(async ({ input }) => {
    let digest = 0
    for await (const event of input) digest = fold(digest, Tick.parse(event))
    return digest
  }),
  file: os.input(Upload).handler(({ input }) => input),
}

export type Router = typeof router

const plain = serve(router)
const hibernating = new SocketHandler(router)
// A handler of its own, so that single calls do not pay for the plugin.
const batching = new HttpHandler(router, { plugins: [new BatchHandlerPlugin({ maxSize: 64 })] })

// Likewise. Its plugin for request headers would build a `Headers` for each call, where this reads the one header.
const signed = new SocketHandler(router, {
  rootInterceptors: [
    ({ next, ...options }) => next({ ...options, context: { token: options.request.headers.authorization } }),
  ],
})

function serveSigned(): Response {
  return upgrade((socket) => {
    socket.accept()
    signed.upgrade(socket)
  })
}

async function serveBatch(request: Request): Promise<Response> {
  return (await batching.handle(request, { prefix: '/batch' })).response ?? notFound()
}

export class Sockets extends DurableObject {
  override fetch(): Response {
    return upgrade((socket) => this.ctx.acceptWebSocket(socket))
  }

  override webSocketMessage(socket: WebSocket, frame: string | ArrayBuffer): Promise<void> {
    return hibernating.message(socket, frame)
  }

  override webSocketClose(socket: WebSocket): void {
    hibernating.close(socket)
  }
}

export default {
  fetch(request: Request, env: Env) {
    if (request.url.includes('/batch/')) return serveBatch(request)
    if (request.url.includes('/signed/')) return serveSigned()
    return toObject(request, env) ?? plain.fetch(request)
  },
}
