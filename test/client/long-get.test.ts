import { createRouter } from 'edgemux'
import { createClient } from 'edgemux/client'
import { afterAll, expect, test } from 'vitest'
import * as z from 'zod'
import { rpc } from '../support/dispatch.ts'
import { startNode } from '../support/node.ts'
import { failureOf } from '../support/outcomes.ts'

const params = z.object({ text: z.string() })
const echo = rpc.procedure({ method: 'get', params, handler: ({ params }) => params })
const server = await startNode(createRouter({ echo }))
afterAll(server.stop)

function connect(options) {
  const methods = []
  const send = (url, init) => methods.push(init.method) && fetch(url, init)
  return { methods, client: createClient({ baseUrl: `${server.origin}/rpc`, fetch: send, ...options }) }
}

test.for([
  ['a', 15_000, 'GET'],
  ['a', 16_000, 'POST'],
  ['é', 3000, 'POST'],
])('a $get of %s times %i goes as %s', async ([letter, count, method]) => {
  const { client, methods } = connect()
  const text = letter.repeat(count)
  expect([await client.echo.$get({ text }), methods]).toEqual([{ text }, [method]])
})

test('one that is too long for a path which may not take POST is refused unsent', async () => {
  const { client, methods } = connect({ interceptors: [({ next }) => next({ path: '/other' })] })
  const failure = await failureOf(client.echo.$get({ text: 'a'.repeat(16_000) }))
  expect([failure.code, failure.message, methods]).toEqual([400, expect.stringMatching(/echo.*16 kB/), []])
})
