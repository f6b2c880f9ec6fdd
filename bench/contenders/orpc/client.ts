import { createORPCClient } from '@orpc/client'
import { RPCLink as HttpLink } from '@orpc/client/fetch'
import { BatchLinkPlugin } from '@orpc/client/plugins'
import { RPCLink as SocketLink } from '@orpc/client/websocket'
import type { RouterClient } from '@orpc/server'
import { type Client, type Route, socketUrl, usesSocket } from '../client.ts'
import type { Router } from './worker.ts'

function httpLinkOf({ origin, transport }: Route): HttpLink<object> {
  if (transport !== 'batch') return new HttpLink({ url: `${origin}/rpc` })
  const batch = new BatchLinkPlugin({ groups: [{ condition: () => true, context: {} }], maxSize: 64, mode: 'buffered' })
  return new HttpLink({ url: `${origin}/batch`, plugins: [batch] })
}

async function* iterate<T>(events: T[]): AsyncGenerator<T> {
  for (const event of events) yield event
}

export function connect(route: Route): Client {
  const { token } = route
  const websocket = usesSocket(route) ? new route.WebSocket(socketUrl(route, token ? '/signed' : '/rpc')) : undefined
  const headers = token ? () => ({ authorization: token }) : {}
  const client: RouterClient<Router> = createORPCClient(
    websocket ? new SocketLink({ websocket, headers }) : httpLinkOf(route),
  )
  return {
    call: (name, params) => client[name](params as never),
    async stream(name, to, onEvent) {
      for await (const event of await client[name]({ to })) onEvent(event)
    },
    digest: (events) => client.digest(iterate(events)),
    file: (file) => client.file(file),
    close: () => websocket?.close(),
  }
}
