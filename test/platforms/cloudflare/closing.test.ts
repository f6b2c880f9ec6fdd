// Node's own WebSocket reports a close only once the server has ended the TCP link.
import { once } from 'node:events'
import { expect, test } from 'vitest'
import { DURABLE, startApp, started, unique } from '../../state/app.ts'

const app = startApp()

/** A link that lingers is ended when its object hibernates, which this prevents. */
async function keepAwake(object) {
  await started(app.connect(DURABLE, { query: { object } }).client.evenTens.$stream({ key: unique() }))
}

function open(query) {
  const socket = new WebSocket(app.url('durable', query, app.server.origin).replace('http', 'ws'))
  return { socket, code: once(socket, 'close').then(([{ code }]) => code) }
}

test.each([
  ['by a throw in onOpen', 'banned', 4403],
  ['by onOpen', 'dismissed', 4002],
])('a durable socket that is closed %s ends its link', async (_when, user, code) => {
  const object = unique()
  await keepAwake(object)
  expect(await open({ object, user }).code).toBe(code)
})

test('a durable socket that is closed for garbage ends its link', async () => {
  const object = unique()
  await keepAwake(object)
  const { socket, code } = open({ object })
  await once(socket, 'open')
  for (let sent = 0; sent < 16; sent++) socket.send('garbage')
  expect(await code).toBe(1002)
})

test('a durable socket that is closed as its object wakes ends its link', async () => {
  const object = unique()
  const { socket, code } = open({ object })
  await once(socket, 'message')
  socket.send('ARRIRPC/0.0.8 whoAmI\nreq-id: 1\n\n')
  await once(socket, 'message')
  await app.sockets(object).call('store', { attachment: { version: 2 } })
  await app.sockets(object).evict()
  await keepAwake(object)
  expect(await code).toBe(1012)
})

test('a durable socket that its client closes ends its link', async () => {
  const object = unique()
  await keepAwake(object)
  const { socket, code } = open({ object })
  await once(socket, 'message')
  socket.close(4001)
  expect(await code).toBe(4001)
})
