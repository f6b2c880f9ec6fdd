import { createRouter } from 'edgemux'
import { httpAdapter } from 'edgemux/http'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { rpc } from '../support/dispatch.ts'

const params = z.discriminatedUnion('by', [
  z.object({ by: z.literal('mail'), weekly: z.boolean(), topics: z.array(z.string()) }),
  z.strictObject({ by: z.literal('post'), copies: z.number().default(1) }),
])
const app = httpAdapter(createRouter({ subscribe: rpc.procedure({ params, handler: ({ params }) => params }) }))

test.for([
  ['by=mail', { by: 'mail', weekly: false, topics: [] }],
  ['by=mail&weekly=on&topics=art', { by: 'mail', weekly: true, topics: ['art'] }],
  ['by=post&copies=', { by: 'post', copies: 1 }],
])('the form %s has the unticked boxes of the member that its tag picks', async ([fields, expected]) => {
  const response = await app.request('/subscribe', { method: 'POST', body: new URLSearchParams(fields) })
  expect(await response.json()).toEqual(expected)
})
