import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, describe, onTestFinished } from 'vitest'
import WebSocket from 'ws'
import { startRelay } from '../support/relay.ts'
import { RELEASES } from './releases.ts'
import { evict, startServer } from './servers.ts'

const WAYS = [
  { way: 'HTTP', transport: 'http', path: 'ws' },
  { way: 'a Worker socket', transport: 'ws', path: 'ws' },
  { way: 'a durable socket', transport: 'ws', path: 'durable' },
]

export const newKey = () => ({ key: crypto.randomUUID() })

/** A WebSocket class that lists its sockets, and the frames that they send and receive. */
function tapped(tap) {
  return class extends WebSocket {
    constructor(url) {
      super(url)
      tap.sockets.push(this)
      this.on('message', (frame) => tap.received.push(`${frame}`))
    }
    send(frame) {
      tap.sent.push(`${frame}`)
      super.send(frame)
    }
  }
}

/** A client behind a relay of its own, and an observer that goes straight to the server. */
async function connect(server, create, transport, { path, ...options }) {
  const relay = await startRelay(server.origin)
  const object = crypto.randomUUID()
  const tap = { sockets: [], sent: [], received: [] }
  const baseUrl = `${relay.origin}/rpc`
  const client = create({
    baseUrl,
    wsConnectionUrl: `${baseUrl}/${path}?object=${object}`,
    transport,
    backoff: { min: 10, max: 100 },
    WebSocket: tapped(tap),
    // Otherwise a socket that fails to open would pass its tests over HTTP.
    interceptors: [(call) => (call.transport === transport ? call.next() : Promise.reject(new Error('It fell back')))],
    ...options,
  })
  const observer = create({ baseUrl: `${server.origin}/rpc` })
  onTestFinished(() => {
    client.$close()
    observer.$close()
    return relay.stop()
  })
  return { client, observer, relay, tap, hibernate: () => evict(server, 'SOCKETS', object) }
}

/** Defines the tests of a suite for each release that can run it, in both directions and on every transport. */
export function describePairs(since, defineTests) {
  const pairs = RELEASES.filter(({ number }) => number >= since).flatMap((release) => [
    { name: `the client of ${release.commit} and today's server`, create: release.createClient },
    { name: `today's client and the server of ${release.commit}`, create: createClient, release },
  ])
  for (const { name, create, release } of pairs) {
    describe(name, () => {
      let server
      beforeAll(async () => {
        server = await startServer({ since, release })
      })
      afterAll(() => server.stop())

      describe.for(WAYS)('over $way', ({ transport, path }) => {
        const isDurable = path === 'durable'
        defineTests({
          transport,
          isDurable,
          connect: (options) => connect(server, create, transport, { path, ...options }),
        })
      })
    })
  }
}
