import { once } from 'node:events'
import { serve } from '@hono/node-server'
import nodeAdapter from 'crossws/adapters/node'
import { wsHooks } from 'edgemux/crossws'
import { httpAdapter } from 'edgemux/http'
import { Hono } from 'hono'

/** Serves a router at `/rpc` from this process, on a loopback port. */
export async function startNode(router, options = {}) {
  const app = new Hono().route('/rpc', httpAdapter(router, { origins: options.origins, context: options.context }))
  const server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false })
  const sockets = nodeAdapter({ hooks: wsHooks(router, options) })
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy())
    sockets.handleUpgrade(request, socket, head)
  })
  await once(server, 'listening')
  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    async stop() {
      sockets.closeAll(1001, '', true)
      server.closeAllConnections()
      await new Promise((resolve) => server.close(resolve))
    },
  }
}
