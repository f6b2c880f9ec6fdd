import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest'
import { sharedTimers } from '../../../src/platforms/cloudflare/sockets/shared-timers.ts'
import { failureOf } from '../../support/outcomes.ts'
import { openRawSocket } from '../../support/raw-socket.ts'
import { startWorker } from '../../support/workerd.ts'

let server
beforeAll(async () => {
  server = await startWorker('test/platforms/cloudflare/timers-worker.ts', { objects: { SOCKETS: 'Sockets' } })
})
afterAll(() => server.stop())

const urlOf = (object) => `${server.origin}/rpc/ws?object=${object}`

function connect(object) {
  const client = createClient({ baseUrl: server.origin, wsConnectionUrl: urlOf(object), transport: 'ws' })
  onTestFinished(() => client.$close())
  return client
}

/** Opens 20,000 streams over 20 sockets, and returns how to count the replies that hold a text. */
async function openStreams(object, name) {
  const sockets = await Promise.all(Array.from({ length: 20 }, () => openRawSocket(urlOf(object))))
  const calls = Array.from({ length: 1000 }, (_, id) => `ARRIRPC/0.0.8 ${name}\nreq-id: ${id}\n\n`)
  for (const { send, close } of sockets) {
    onTestFinished(close)
    send('ARRIRPC/0.0.8 CONNECTION_START\nedgemux-extensions: join\n\n')
    send(calls.join('\x1e'))
  }
  return (text) => `${sockets.flatMap(({ frames }) => frames)}`.split(text).length - 1
}

const PATIENT = { timeout: 30_000 }

test('one object holds 20,000 streams with a maxAge on a few timers', async () => {
  const client = connect('long')
  const spare = await client.spareTimers()
  const count = await openStreams('long', 'long')
  await expect.poll(() => count('ES_START'), PATIENT).toBe(20_000)
  expect([count('FAILURE'), spare - (await client.spareTimers())]).toEqual([0, 2])
})

test('20,000 streams each reach their maxAge, and leave no timer behind', async () => {
  const client = connect('short')
  const spare = await client.spareTimers()
  const count = await openStreams('short', 'short')
  await expect.poll(() => count('past its maxAge'), PATIENT).toBe(20_000)
  expect(await client.spareTimers()).toBe(spare)
})

test('where the app has taken every timer, a stream, a call and an upgrade fail, and onError hears why', async () => {
  const client = connect('hoarded')
  const reported = () => server.logs.splice(0).join()
  await client.hoard(true)

  expect((await failureOf(client.long.$stream().next())).code).toBe(500)
  await expect.poll(reported).toMatch(/reported: .*timeouts/)
  await expect(openRawSocket(urlOf('hoarded'))).rejects.toThrow('500')
  await expect.poll(reported).toMatch(/reported: .*timeouts/)
  expect(await failureOf(client.hang())).toMatchObject({ code: 0, data: { code: 1011 } })
  await expect.poll(reported).toMatch(/reported: .*timeouts/)
})

test('waits that share a timer end each at its own time, or early and reported if no timer is left', async () => {
  vi.useFakeTimers({ now: 0 })
  onTestFinished(() => vi.useRealTimers())
  const heard = []
  const schedule = sharedTimers(({ message }) => heard.push(message))
  const cancels = []
  for (const name of 'abcde') {
    cancels.push(schedule(() => heard.push(name + Date.now()), 100))
    await vi.advanceTimersByTimeAsync(10)
  }
  cancels[0]()
  await vi.advanceTimersByTimeAsync(60)
  const full = vi.spyOn(globalThis, 'setTimeout').mockImplementation(() => {
    throw new Error('full')
  })
  vi.advanceTimersByTime(10)
  full.mockRestore()
  await vi.advanceTimersByTimeAsync(0)
  expect([heard, vi.getTimerCount()]).toEqual([['b110', 'full', 'c120', 'd120', 'e120'], 0])
})
