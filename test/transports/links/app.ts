import { createRouter } from 'edgemux'
import { createClient } from 'edgemux/client'
import { afterAll, beforeAll } from 'vitest'
import WebSocket from 'ws'
import { startNode } from '../../support/node.ts'
import { startRelay } from '../../support/relay.ts'
import { startWorker } from '../../support/workerd.ts'
import { hooks, options, table } from './router.ts'

export const WORKER = { name: 'a Worker socket', server: 'workerd', path: '/ws' }
export const DURABLE = { name: 'a durable socket', server: 'workerd', path: '/durable' }
export const NODE = { name: 'a socket on Node', server: 'node', path: '/ws' }
export const HTTP = { name: 'HTTP in workerd', server: 'workerd' }
export const BATCH = { name: 'a batch in workerd', server: 'workerd', batch: true }

/** Starts the servers for a file of concurrent tests. It returns how a test gets a link of its own. */
export function startServers() {
  const servers = {}
  beforeAll(async () => {
    const objects = { SOCKETS: 'Sockets', HASTY: 'Hasty', OWN_ALARM: 'OwnAlarm', TOPICS: 'TopicObject' }
    servers.workerd = await startWorker('test/transports/links/worker.ts', { objects })
    servers.node = await startNode(createRouter(table, options), hooks)
  })
  afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())))

  return async ({ server, path, batch }, { expect, onTestFinished }) => {
    const tag = crypto.randomUUID()
    const relay = await startRelay(servers[server].origin)
    const direct = createClient({ baseUrl: `${servers[server].origin}/rpc` })
    const client = createClient({
      baseUrl: `${relay.origin}/rpc`,
      wsConnectionUrl: `${relay.origin}/rpc${path}`,
      transport: path ? 'ws' : 'http',
      batch,
      headers: { tag },
      backoff: { min: 10, max: 100 },
      WebSocket: class extends WebSocket {
        constructor(url) {
          super(url, { headers: { tag }, perMessageDeflate: false })
        }
      },
    })
    onTestFinished(() => Promise.all([client.$close(), relay.stop()]))
    const noted = () => expect.poll(() => direct.journal(tag), { interval: 100 })
    const members = () => expect.poll(() => direct.members(tag), { interval: 100 })
    return { tag, relay, direct, client, noted, members, server: servers[server] }
  }
}
