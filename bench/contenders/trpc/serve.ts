import type { AnyTRPCRouter } from '@trpc/server'
import { fetchRequestHandler } from '@trpc/server/adapters/fetch'
import { getWSConnectionHandler } from '@trpc/server/adapters/ws'
import { upgrade } from '../sockets.ts'

// tRPC's socket adapter is written for the `ws` package, and asks of a frame only that it is a Buffer with a
// `toString()`. Letting strings pass saves it from encoding each frame just to decode it again.
Object.assign(globalThis, { Buffer: { isBuffer: () => true } })

function asNodeSocket(socket: WebSocket): object {
  const on = (type: string, listener: (data: unknown, isBinary: boolean) => void): void =>
    socket.addEventListener(type, (event) => listener((event as MessageEvent).data, false))
  return {
    get readyState() {
      return socket.readyState
    },
    send: (frame: string) => socket.send(frame),
    close: () => socket.close(),
    on,
    once: on,
  }
}

export function serve(
  router: AnyTRPCRouter,
  endpoint = '/rpc',
  socketOptions: object = {},
): { fetch(request: Request): Promise<Response> | Response } {
  const onConnection = getWSConnectionHandler({ router, ...socketOptions } as never)
  return {
    fetch(req) {
      if (!req.headers.has('upgrade')) return fetchRequestHandler({ endpoint, req, router })
      return upgrade((socket) => {
        socket.accept()
        onConnection(asNodeSocket(socket) as never, { url: req.url, headers: {} } as never)
      })
    },
  }
}
