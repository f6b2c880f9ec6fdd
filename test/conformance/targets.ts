import { createClient, createLocalClient } from 'edgemux/client'
import { afterAll, beforeAll, onTestFinished } from 'vitest'
import { startNode } from '../support/node.ts'
import { portAdapter, portDispatcher } from '../support/port.ts'
import { startRelay } from '../support/relay.ts'
import { startWorker } from '../support/workerd.ts'
import { router as sharedRouter } from './router.ts'

/**
 * Starts the servers for a test file, and lists every way to reach the conformance router. `connect` makes a client
 * that is closed with its test. A file with a `router` of its own names the `worker` that serves it, and its options.
 */
export function startTargets({ router = sharedRouter, worker = 'test/conformance/worker.ts', ...options } = {}) {
  const servers = {}
  beforeAll(async () => {
    servers.workerd = await startWorker(worker, { objects: { SOCKETS: 'Sockets' }, ...options })
    servers.relay = await startRelay(servers.workerd.origin)
    servers.node = await startNode(router)
  })
  afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())))

  function remote(name, server, transport, path = '/ws') {
    const baseUrl = () => `${servers[server].origin}/rpc`
    const wsUrl = () => baseUrl() + path
    const make = (options) => createClient({ baseUrl: baseUrl(), wsConnectionUrl: wsUrl(), transport, ...options })
    return { name, transport, baseUrl, wsUrl, make }
  }

  function overPort(options) {
    const { port1, port2 } = new MessageChannel()
    portAdapter(router, port1)
    return createClient({ baseUrl: '', transport: 'port', dispatchers: { port: portDispatcher(port2) }, ...options })
  }

  const http = remote('HTTP in workerd', 'relay', 'http')

  return [
    http,
    { ...http, name: 'batches in workerd', make: (options) => http.make({ batch: true, ...options }) },
    remote('a Worker socket', 'workerd', 'ws'),
    remote('a durable socket', 'workerd', 'ws', '/durable'),
    remote('HTTP on Node', 'node', 'http'),
    remote('a socket on Node', 'node', 'ws'),
    { name: 'a MessageChannel', transport: 'port', make: overPort },
    { name: 'the in-process client', transport: 'http', make: (options) => createLocalClient(router, options) },
  ].map((target) => ({
    ...target,
    connect(options) {
      const client = target.make(options)
      onTestFinished(() => client.$close())
      return client
    },
  }))
}

export const newTag = () => ({ tag: crypto.randomUUID() })
