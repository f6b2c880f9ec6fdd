import { expect, test } from 'vitest'
import { reply, startMock } from '../support/mock-server.ts'

const heartbeat = (header) => `ARRIRPC/0.0.8 HEARTBEAT\n${header}\n\n`

test.for([
  ['probe', 1],
  ['parts', 0],
])('a server that grants %s gets %i signs of life for a probe, with no timer due', async ([granted, signs]) => {
  const open = (socket) => socket.send('ARRIRPC/0.0.8 CONNECTION_START\nedgemux-extensions: join\n\n')
  function call({ type, id, headers }, socket) {
    if (type === 'CALL') socket.send(reply('SUCCESS', id))
    if (type !== 'HEARTBEAT' || !headers['edgemux-extensions']) return
    socket.send(heartbeat(`edgemux-extensions: ${granted}`))
    socket.send(heartbeat('edgemux-probe: true'))
  }
  const { client, frames } = await startMock({ open, call }, { transport: 'ws' })
  await client.first()
  await client.second()
  expect(frames.join().split(heartbeat('edgemux-alive: true'))).toHaveLength(signs + 1)
})
