import { describe, expect, test } from 'vitest'
import { SSE, startApp, unique, WORKER } from '../../../state/app.ts'

const durableObjects = {
  TOPICS: { className: 'TopicObject', useSQLite: true },
  REVOCATIONS: { className: 'RevocationObject', useSQLite: true },
}
const app = startApp({ durableObjects }, 'test/platforms/cloudflare/revocation/budget-worker.ts')

function signIn(way) {
  const user = unique()
  app.server.logs.length = 0
  return { user, ...app.connect(way, { headers: { user } }) }
}
const wasReported = () => expect.poll(() => app.server.logs).toContain('reported: Too many subrequests.')

describe('a watch that meets the subrequest limit', () => {
  test('fails its call before the handler, and the next call is watched on a new socket', async () => {
    const { user, client, sockets } = signIn(WORKER)
    await app.http.makeCostly(user)
    await expect(client.whoAmI()).rejects.toMatchObject({ code: 500 })
    expect(await app.http.runsOf(user)).toBe(0)
    await wasReported()

    expect(await client.whoAmI()).toBe(user)
    expect(sockets).toHaveLength(2)
    await app.http.revoke({ user, stays: false })
    await expect.poll(() => sockets[1].readyState).toBe(WebSocket.CLOSED)
  })

  test.for([SSE, WORKER])('has a new stream open again, watched, on %s', async (way) => {
    const { user, client } = signIn(way)
    await app.http.makeCostly(user)
    const stream = client.watch.$stream()
    await stream.opened
    expect(await app.http.runsOf(user)).toBe(1)
    await wasReported()

    await app.http.publish(user)
    expect((await stream.next()).value).toBe(1)
    await app.http.revoke({ user, stays: false })
    await expect(stream.next()).rejects.toMatchObject({ code: 401 })
  })

  test.for([SSE, WORKER])('costs a stream that is reopening no event, on %s', async (way) => {
    const { user, client } = signIn(way)
    const stream = client.watch.$stream()
    await stream.opened
    await app.http.makeCostly(user)
    await app.http.revoke({ user, stays: true })
    expect((await stream.next()).value).toBe(2)
    expect(await app.http.runsOf(user)).toBe(2)
    await wasReported()

    await app.http.revoke({ user, stays: false })
    await expect(stream.next()).rejects.toMatchObject({ code: 401 })
  })
})
