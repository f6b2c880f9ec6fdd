import { createTRPCClient, createWSClient, httpBatchLink, httpLink, httpSubscriptionLink, wsLink } from '@trpc/client'
import { EventSource } from 'eventsource'
import type { CallName, StreamName } from '../../api/values.ts'
import { type Client, type Route, socketUrl, usesSocket } from '../client.ts'
import { transformer } from './transformer.ts'

interface Observer {
  onData(event: unknown): void
  onError(error: unknown): void
  onComplete(): void
}

/** The procedures of all its routers. */
type Procedures = Record<CallName, { mutate(params: unknown): Promise<unknown> }> &
  Record<StreamName, { subscribe(params: unknown, observer: Observer): unknown }>

const clientOf = (link: unknown): Procedures => createTRPCClient({ links: [link as never] }) as never

function baseOf({ dates, token }: Route): string {
  if (dates) return '/dated'
  return token ? '/signed' : '/rpc'
}

export function connect(route: Route): Client {
  const base = baseOf(route)
  const options: { url: string } = { url: route.origin + base, ...(route.dates && { transformer }) }
  const socket = usesSocket(route)
    ? createWSClient({
        url: socketUrl(route, base),
        WebSocket: route.WebSocket as never,
        ...(route.token && { connectionParams: { token: route.token } }),
      })
    : undefined
  const overHttp = route.transport === 'batch' ? httpBatchLink : httpLink
  const calls = clientOf(socket ? wsLink({ ...options, client: socket }) : overHttp(options))
  const streams = socket
    ? calls
    : clientOf(httpSubscriptionLink({ ...options, EventSource: globalThis.EventSource ?? EventSource }))
  return {
    call: (name, params) => calls[name].mutate(params),
    stream: (name, to, onData) =>
      new Promise((onComplete, onError) => streams[name].subscribe({ to }, { onData, onError, onComplete })),
    close: () => void socket?.close(),
  }
}
