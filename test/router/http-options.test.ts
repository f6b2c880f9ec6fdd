import { createRouter, defineContract } from 'edgemux'
import * as v from 'valibot'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { firstReply, rpc, serve } from '../support/dispatch.ts'

const handler = () => {}
const body = { maxBytes: 10 }
const headers = z.object({ a: z.string() })

test.for([
  ['status is a whole number', { status: 302 }],
  ['status is a whole number', { status: '201' }],
  ['has a status of its own', { status: 201, raw: true }],
  ['has no response schema', { response: z.string(), raw: true }],
  ['need the transport http', { raw: true, transport: 'ws' }],
  ['cannot be an MCP tool', { body, mcp: true }],
  ['not for streams or two-way', { body, inbound: z.string() }],
  ['body.maxBytes', { body: {} }],
  ['body.maxBytes', { body: z.string() }],
  ['body.types', { body: { ...body, types: 'image/*' } }],
  ['body.types', { body: { ...body, types: ['.png'] } }],
  ['a GET has no body', { body, method: 'get' }],
  ['params beside a body', { body, params: v.object({}) }],
  ['names each header', { headers: { a: z.string() } }],
  ['names each header', { headers: z.record(z.string(), z.string()) }],
  ['names each header', { headers: v.object({ a: v.string() }) }],
  ['bad name', { headers: z.object({ 'a b': z.string() }) }],
])('start-up says "%s" (%#)', ([text, options]) => {
  expect(() => serve(rpc.procedure({ ...options, handler }))).toThrow(new RegExp(`^Procedure "it": .*${text}`))
})

test.for([{ status: 201 }, { body }, { raw: true }])('a stream cannot have %j', (options) => {
  expect(() => serve(rpc.stream({ ...options, handler }))).toThrow('stream')
})

test('router.procedures has the options, and only http where they need it', () => {
  const { router } = serve(rpc.procedure({ body, headers, status: 201, handler }))
  expect(router.procedures[0]).toMatchObject({ body, headers, status: 201, transports: ['http'] })
})

test('an adapter that brings no body is refused', async () => {
  const reply = await firstReply(serve(rpc.procedure({ body, handler })).router, { body: '{}' })
  expect(JSON.parse(reply.body)).toEqual({ code: 400, message: 'it needs a body' })
})

test.for([2, 4])('a body of 3 bytes that claims %i never ends cleanly', async (length) => {
  const chunks = [new Uint8Array(3)]
  const { router } = serve(rpc.procedure({ body, handler: ({ body }) => new Response(body).text().catch(() => '') }))
  const reply = await firstReply(router, { upload: { length, read: async () => chunks.pop() } })
  expect(JSON.parse(reply.body)).toEqual({
    code: 400,
    message: `The body does not have its content-length (${length})`,
  })
})

test.for([
  ['headers', { headers }, { headers: z.object({ a: z.string() }) }],
  ['status', { status: 201 }, {}],
  ['raw', { raw: true }, {}],
  ['body', { body }, { body: { maxBytes: 9 } }],
  ['body', { body }, { body: { ...body, types: ['image/*'] } }],
])('a contract holds a procedure to its %s (%#)', ([option, entry, other]) => {
  const contract = defineContract({ it: entry })
  const routerOf = (options) => createRouter({ it: rpc.procedure({ ...options, handler }) }, { contract })
  expect(routerOf(entry).procedures).toHaveLength(1)
  expect(() => routerOf(other)).toThrow(`Procedure "it" differs from the contract in "${option}"`)
})
