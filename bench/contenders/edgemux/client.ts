import { createClient } from 'edgemux/client'
import { type Client, type Route, socketUrl, usesSocket } from '../client.ts'
import type { Router } from './worker.ts'

export function connect(route: Route): Client {
  const client = createClient<Router>({
    baseUrl: `${route.origin}/rpc`,
    wsConnectionUrl: socketUrl(route),
    transport: usesSocket(route) ? 'ws' : 'http',
    batch: route.transport === 'batch',
    WebSocket: route.WebSocket,
    ...(route.token && { headers: () => ({ authorization: route.token }) }),
    // Where the socket fails, the client falls back to HTTP, which would then be measured in its place.
    ...(usesSocket(route) && { fetch: () => Promise.reject(new Error('The socket did not open')) }),
  })
  return {
    call: (name, params) => client[route.uncompiled ? 'lateOrder' : name](params as never),
    async stream(name, to, onEvent) {
      for await (const event of client[name].$stream({ to })) onEvent(event)
    },
    async digest(events) {
      const call = client.digest.$open()
      for (const event of events) await call.send(event)
      call.end()
      return call.result
    },
    file: (file) => client.file(file),
    topic: {
      publish: (room, n) => client.publish({ room, n }),
      async subscribe(room, onEvent) {
        for await (const { n } of client.subscribe.$stream({ room })) onEvent(n)
      },
    },
    room: {
      publish: (room, n) => client.post({ room, n }),
      async subscribe(room, onEvent) {
        for await (const { n } of client.watch.$stream({ room })) onEvent(n)
      },
      countRows: (room) => client.countRows({ room }),
    },
    close: () => client.$close(),
  }
}
