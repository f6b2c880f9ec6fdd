import { once } from 'node:events'
import { connect } from 'node:net'
import { createRouter, createRpc, RpcError } from 'edgemux'
import { createClient } from 'edgemux/client'
import { expect, onTestFinished, test } from 'vitest'
import { startNode } from '../support/node.ts'

const router = createRouter({ ping: createRpc().procedure({ handler: ({ transport }) => transport }) })
const UPGRADE = [
  'GET /rpc/ws HTTP/1.1',
  'host: localhost',
  'connection: upgrade',
  'upgrade: websocket',
  'sec-websocket-version: 13',
  `sec-websocket-key: ${'A'.repeat(22)}==`,
]

// An error that nothing listens for would end a real process. Here it fails the run.
test.for(['admits', 'refuses'])('Node outlives a client that resets while a context that %s it waits', async (way) => {
  const [entered, gate] = [Promise.withResolvers(), Promise.withResolvers()]
  const contexts = [
    async () => {
      entered.resolve()
      await gate.promise
      if (way === 'refuses') throw new RpcError(401, 'No entry')
    },
  ]
  const opened = []
  const server = await startNode(router, { context: () => contexts.shift()?.(), onOpen: ({ id }) => opened.push(id) })
  onTestFinished(server.stop)
  const client = createClient({ baseUrl: `${server.origin}/rpc` })
  onTestFinished(() => client.$close())

  const socket = connect(new URL(server.origin).port, '127.0.0.1')
  socket.write(`${UPGRADE.join('\r\n')}\r\n\r\n`)
  await entered.promise
  await once(socket.resetAndDestroy(), 'close')
  expect(await client.ping()).toBe('http')
  gate.resolve()
  expect(await client.ping(undefined, { transport: 'ws' })).toBe('ws')
  expect(opened).toHaveLength(1)
})
