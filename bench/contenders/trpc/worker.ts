import { initTRPC, TRPCError } from '@trpc/server'
import type { CreateWSSContextFnOptions } from '@trpc/server/adapters/ws'
import { Count, DatedEvent, DatedOrder, Echo, Order } from '../../api/compiled.ts'
import { findUser } from '../../api/users.ts'
import { EVENTS } from '../../api/values.ts'
import { type Env, toObject } from '../sockets.ts'
import { serve } from './serve.ts'
import { transformer } from './transformer.ts'

const t = initTRPC.create({ isDev: false })
const plainRouter = t.router({
  echo: t.procedure.input(Echo).mutation(({ input }) => input),
  order: t.procedure.input(Order).mutation(({ input }) => input),
  count: t.procedure.input(Count).subscription(async function* ({ input }) {
    for (let n = 1; n <= input.to; n++) yield EVENTS.count(n)
  }),
})

// A transformer slows every call of its router, so the procedures with dates have a router to themselves.
const d = initTRPC.create({ isDev: false, transformer })
const datedRouter = d.router({
  datedOrder: d.procedure
    .input(DatedOrder)
    .output(DatedOrder)
    .mutation(({ input }) => input),
  datedCount: d.procedure.input(Count).subscription(async function* ({ input }) {
    for (let n = 1; n <= input.to; n++) yield DatedEvent.parse(EVENTS.datedCount(n))
  }),
})

// Its socket has no headers for a call, so the token comes once, with the connection.
const s = initTRPC.context<{ token: string | undefined }>().create({ isDev: false })
const signedIn = s.procedure.use(async ({ ctx, next }) => {
  const user = await findUser(ctx.token)
  if (!user) throw new TRPCError({ code: 'UNAUTHORIZED' })
  return next({ ctx: { user } })
})
const signedRouter = s.router({
  signedEcho: signedIn.input(Echo).mutation(async ({ input, ctx }) => ({ ...input, user: ctx.user })),
})

const plain = serve(plainRouter)
const dated = serve(datedRouter, '/dated')
const signed = serve(signedRouter, '/signed', {
  createContext: ({ info }: CreateWSSContextFnOptions) => ({ token: info.connectionParams?.token }),
})

function serverOf({ url }: Request): typeof plain {
  if (url.includes('/dated/')) return dated
  return url.includes('/signed/') ? signed : plain
}

/** tRPC keeps a connection's state in memory, so this object cannot hibernate. */
export class Sockets {
  fetch(request: Request): Promise<Response> | Response {
    return plain.fetch(request)
  }
}

export default {
  fetch: (request: Request, env: Env) => toObject(request, env) ?? serverOf(request).fetch(request),
}
