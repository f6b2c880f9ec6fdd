import { createRouter, createRpc } from 'edgemux'
import { createClient } from 'edgemux/client'
import { expectTypeOf } from 'vitest'
import * as z from 'zod'

const signedIn = createRpc<{ Bindings: { NAME: string } }>().use(({ next }) => next({ user: 'ada' }))
const member = signedIn.use(z.object({ room: z.string() }), async ({ params, ctx, env, next }) => {
  expectTypeOf(params).toEqualTypeOf<{ room: string }>()
  return next({ role: `${ctx.user} ${env.NAME}` as 'owner' | 'guest' })
})
const author = member
  .errors({ 403: z.null() })
  .use(({ next }) => next({ at: 1 }))
  .use(z.object({ id: z.number() }), ({ next }) => next())

const router = createRouter({
  vote: member.procedure({
    params: z.object({ room: z.enum(['a', 'b']), up: z.boolean().default(true) }),
    response: z.object({ role: z.enum(['owner', 'guest']), ok: z.literal(true) }),
    handler: ({ ctx }) => ({ role: ctx.role, ok: true }),
  }),
  edit: author.procedure({
    params: z.object({ room: z.string(), id: z.string().transform(Number) }),
    handler: ({ params, ctx }) => params.id + ctx.at,
  }),
  watch: member.stream({
    params: z.object({ room: z.string() }),
    async *handler({ ctx }) {
      yield ctx.role
    },
  }),
})
const client = createClient<typeof router>({ baseUrl: '' })
expectTypeOf(client.vote({ room: 'a' })).resolves.toEqualTypeOf<{ role: 'owner' | 'guest'; ok: true }>()
expectTypeOf(client.edit({ room: 'a', id: '1' })).resolves.toEqualTypeOf<number>()

// @ts-expect-error It has no params.
member.procedure({ handler() {} })
// @ts-expect-error They lack `room`.
member.procedure({ params: z.object({ id: z.string() }), handler() {} })
// @ts-expect-error `room` may be absent.
member.procedure({ params: z.object({ room: z.string().optional() }), handler() {} })
// @ts-expect-error `room` is no string.
member.stream({ params: z.object({ room: z.number() }), async *handler() {} })
// @ts-expect-error They lack what the earlier middleware names.
author.procedure({ params: z.object({ id: z.number() }), handler() {} })
