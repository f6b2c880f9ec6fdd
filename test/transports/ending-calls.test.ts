import { createRouter, pushStream } from 'edgemux'
import { batchAdapter, httpAdapter } from 'edgemux/http'
import { decodeMessage } from 'edgemux/messages'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { Connection } from '../../src/transports/ws/connection.ts'
import { connectionFeatures } from '../../src/transports/ws/preset.ts'
import { rpc, serve } from '../support/dispatch.ts'

const message = (start, id, headers = '') => `ARRIRPC/0.0.8 ${start}\nreq-id: ${id}\n${headers}\n`

/** Opens a stream that never ends by itself, whose handler first runs `before` with the connection's `close`. */
async function openStream(before = () => {}) {
  const seen = { frames: [] }
  const handler = ({ signal }) => {
    seen.signal = signal
    before(seen.close)
    return pushStream(({ push }) => push(1))
  }
  const { router } = serve(rpc.stream({ handler }), { heartbeatInterval: 0 })
  const socket = { send: (frame) => seen.frames.push(decodeMessage(frame)), close() {} }
  const hooks = { onOpen: ({ close }) => Object.assign(seen, { close }) }
  const connection = new Connection({
    router,
    socket,
    identity: { id: '', headers: {} },
    hooks,
    features: connectionFeatures(),
  })
  await connection.open()
  connection.receive(message('it', 1))
  return { connection, ...seen }
}

test('a call is cancelled when its own handler closes the connection', async () => {
  expect((await openStream()).signal.aborted).toBe(false)
  expect((await openStream((close) => close(4403, 'No'))).signal.aborted).toBe(true)
})

test('credit that is refused ends its stream', async () => {
  const { connection, signal, frames } = await openStream()
  connection.receive(message('it CREDIT', 1, 'edgemux-credit: 1.5\n'))
  expect([signal.aborted, frames.at(-1).type, frames.at(-1).id]).toEqual([true, 'FAILURE', '1'])
})

test.for(['EVENT', 'END', 'CREDIT', 'CLOSE'])(
  '%s in a batch is refused, and the calls around it go on',
  async (action) => {
    const app = batchAdapter(createRouter({ it: rpc.procedure({ handler: () => 'ran' }) }))
    const body = [message('it', 1), message(`it ${action}`, 2), message('it', 3)].join('\x1e')
    const headers = { 'content-type': 'application/vnd.edgemux.batch' }
    const text = await (await app.request('/_batch', { method: 'POST', headers, body })).text()
    const replies = text.split('\x1e').slice(0, -1).map(decodeMessage)
    expect(replies.map(({ id, type }) => `${id} ${type}`)).toEqual(['1 SUCCESS', '2 FAILURE', '3 SUCCESS'])
  },
)

test('a 204 whose response schema makes a value is a 500', async () => {
  const { router, reported } = serve(
    rpc.procedure({ status: 204, response: z.string().default('x'), async handler() {} }),
  )
  expect((await httpAdapter(router).request('/it', { method: 'POST' })).status).toBe(500)
  expect(reported[0].message).toBe('it has a result, which a 204 cannot carry')
})
