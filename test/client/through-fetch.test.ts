import { afterAll, expect, test } from 'vitest'
import { startWorker } from '../support/workerd.ts'

const worker = await startWorker('test/client/through-fetch-worker.ts')
afterAll(worker.stop)

const attempt = async (name) => (await fetch(`${worker.origin}/try/${name}`)).json()

test("on Workers, the socket goes through the client's fetch", async () => {
  expect(await attempt('binding')).toEqual({ bytes: [1, 2], via: 'ws binding' })
})

test.for(['own-socket', 'drops-header', 'other-paths', 'throws'])('the socket is dialled instead: %s', async (name) => {
  expect(await attempt(name)).toEqual({ bytes: [1, 2], via: 'ws dialled' })
})

test.for([
  [401, 401],
  [503, 0],
])('an upgrade that is answered with %i fails the call with %i', async ([status, code]) => {
  expect(await attempt(status)).toEqual({ code, message: expect.stringContaining(`did not open: HTTP ${status}`) })
})

test('a socket that arrives after $close is closed', async () => {
  expect(await attempt('late')).toBe(1000)
})
