import { createRouter, createRpc, RpcError } from 'edgemux'
import { createLocalClient } from 'edgemux/client'
import * as v from 'valibot'
import { expect, test } from 'vitest'
import * as z from 'zod'

const rpc = createRpc()
const signedIn = rpc.use(async ({ header, params, next }) => {
  if (!header('authorization')) throw new RpcError(401, 'Sign in')
  return next({ early: params })
})

function serve(named = z.object({ room: z.string().min(2) })) {
  const seen = []
  const member = signedIn
    .use(named, async ({ params, next }) => {
      seen.push(params)
      if (params.room === 'closed') throw new RpcError(403, 'No member')
      return next({ role: `member of ${params.room}` })
    })
    .use(async ({ ctx, next }) => next({ role: ctx.role.toUpperCase() }))
  const params = z.object({ room: z.string().transform((room) => room.slice(1)), at: z.date().optional() })
  const router = createRouter({
    post: member.procedure({ params, handler: ({ params, ctx }) => ({ ...ctx, isSame: params === seen.at(-1) }) }),
    watch: member.stream({
      params,
      async *handler({ ctx }) {
        yield ctx.role
      },
    }),
  })
  return { seen, router, client: createLocalClient(router, { headers: { authorization: 'ada' } }) }
}

test('it gets the values that the handler will, transformed once, and later middleware gets what it added', async () => {
  const { client, seen } = serve()
  expect(await client.post({ room: '#lobby', at: new Date(7) })).toEqual({ role: 'MEMBER OF LOBBY', isSame: true })
  expect(seen).toEqual([{ room: 'lobby', at: new Date(7) }])
  expect(await Array.fromAsync(client.watch.$stream({ room: '#hall' }))).toEqual(['MEMBER OF HALL'])
  await expect(client.post({ room: '#closed' })).rejects.toMatchObject({ code: 403 })
})

test('it does not run for invalid params, and a stranger still learns nothing of the schema', async () => {
  const { client, router, seen } = serve()
  await expect(client.post({ room: 7 })).rejects.toMatchObject({ code: 400 })
  await expect(createLocalClient(router).post({ room: 7 })).rejects.toMatchObject({ code: 401 })
  expect(seen).toEqual([])
})

test.for([
  ['a stricter Zod schema', z.object({ room: z.string().min(2) }), 'room'],
  ['a stricter Valibot schema', v.object({ room: v.pipe(v.string(), v.minLength(2)) }), 'room'],
  ['a key that the procedure lacks', z.object({ team: z.string() }), 'team'],
])('%s refuses the call ahead of it', async ([, named, key]) => {
  const { client, seen } = serve(named)
  await expect(client.post({ room: '#a' })).rejects.toMatchObject({ code: 400, message: expect.stringContaining(key) })
  expect(seen).toEqual([])
})

test('mistakes are found at start-up', () => {
  const pass = async ({ next }) => next()
  expect(() => rpc.use({ room: z.string() }, pass)).toThrow('a schema of the params')
  const it = rpc.use(z.object({ room: z.string() }), pass).procedure({ handler() {} })
  expect(() => createRouter({ it })).toThrow('Procedure "it": its middleware reads params, and it has none')
})

test('a second argument that is no middleware is ignored', async () => {
  const adding =
    (n) =>
    async ({ next }) =>
      next({ n })
  const [, second] = [adding(1), adding(2)].map(rpc.use)
  expect(await createLocalClient(createRouter({ it: second.procedure({ handler: ({ ctx }) => ctx.n }) })).it()).toBe(2)
})
