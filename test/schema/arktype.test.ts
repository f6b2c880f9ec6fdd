import { type } from 'arktype'
import { expect, test } from 'vitest'
import { rpc, serve } from '../support/dispatch.ts'

test('dates arrive under pattern keys, in both directions', async () => {
  const schema = type({ name: 'string', '[/^x/]': 'Date' })
  const { call } = serve(rpc.procedure({ params: schema, response: schema, handler: ({ params }) => params }))
  const value = { name: new Date(5).toISOString(), x1: new Date(5) }
  expect(await call(value)).toEqual(value)
})

test('base64 is read where an optional literal is absent', async () => {
  const params = type({ 'kind?': "'a'|'b'", data: type.instanceOf(Uint8Array) })
  const { call } = serve(rpc.procedure({ params, handler: ({ params }) => [...params.data] }))
  expect(await call({ data: 'AQID' })).toEqual([1, 2, 3])
})
