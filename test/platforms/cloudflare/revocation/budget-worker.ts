import { createRouter, createRpc, RpcError } from 'edgemux'
import { defineRevocation, defineTopic } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'
import { withInvocationLimits } from '../../../support/limits/invocation.ts'

export { RevocationObject, TopicObject } from 'edgemux/cloudflare'

const BUDGET = 10
const revocation = defineRevocation({ binding: 'REVOCATIONS' })
const log = defineTopic({ name: 'log', binding: 'TOPICS', event: z.number() })
const gone = new Set()
/** The users whose next check leaves no subrequest for `watch`. */
const costly = new Set()
const runs = []

const rpc = createRpc()
const signedIn = rpc.use(async (call) => {
  const user = call.header('user')
  if (gone.has(user)) throw new RpcError(401, 'Sign in first')
  if (costly.delete(user)) for (let made = 0; made < BUDGET; made++) await log.head(call.env, user)
  // Even an app that swallows the error must not go on unwatched.
  await revocation.watch(call, user).catch(() => {})
  return call.next({ user })
})

const router = createRouter(
  {
    whoAmI: signedIn.procedure({ handler: ({ ctx }) => runs.push(ctx.user) && ctx.user }),
    watch: signedIn.stream({ handler: ({ ctx }) => runs.push(ctx.user) && log.subscribe(ctx.user) }),
    makeCostly: rpc.procedure({ params: z.string(), handler: ({ params }) => void costly.add(params) }),
    runsOf: rpc.procedure({ params: z.string(), handler: ({ params }) => runs.filter((run) => run === params).length }),
    publish: rpc.procedure({ params: z.string(), handler: ({ params, env }) => log.publish(env, params, 1) }),
    revoke: rpc.procedure({
      params: z.object({ user: z.string(), stays: z.boolean() }),
      async handler({ params: { user, stays }, env }) {
        if (!stays) gone.add(user)
        await revocation.revoke(env, user)
        await log.publish(env, user, 2)
      },
    }),
  },
  { onError: (error) => console.log(`reported: ${error.cause?.message ?? error.message}`) },
)

const app = new Hono().route('/rpc', httpAdapter(router)).route('/rpc', wsAdapter(router))
export default withInvocationLimits(app, { subrequests: BUDGET })
