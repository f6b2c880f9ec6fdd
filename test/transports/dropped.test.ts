import { createClient } from 'edgemux/client'
import { expect, onTestFinished, test } from 'vitest'
import { rpc, serve } from '../support/dispatch.ts'
import { startNode } from '../support/node.ts'

test('onError hears once of notifications to a procedure that no socket can reach', async () => {
  const { router, reported } = serve(rpc.procedure({ raw: true, handler: () => new Response('a') }))
  const server = await startNode(router)
  const client = createClient({ baseUrl: `${server.origin}/rpc` })
  onTestFinished(() => Promise.all([client.$close(), server.stop()]))
  await Promise.all([client.it.$notify(), client.it.$notify()])
  await expect(client.it(undefined, { transport: 'ws' })).rejects.toMatchObject({ code: 405 })
  expect(reported).toMatchObject([
    {
      message:
        'Notifications are being dropped. it is not offered over ws, which cannot carry its raw response: use http',
    },
  ])
})
