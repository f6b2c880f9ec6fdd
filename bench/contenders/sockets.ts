export interface Env {
  SOCKETS: DurableObjectNamespace
}

export const notFound = (): Response => new Response('Not found', { status: 404 })

/** Answers an upgrade, and gives the server's end to `accept`. */
export function upgrade(accept: (socket: WebSocket) => void): Response {
  const { 0: client, 1: server } = new WebSocketPair()
  // The default is `Blob`, which each would have to read again.
  server.binaryType = 'arraybuffer'
  accept(server)
  return new Response(null, { status: 101, webSocket: client })
}

/** Hands an upgrade for `/durable` to a Durable Object. */
export function toObject(request: Request, env: Env): Promise<Response> | undefined {
  return request.url.endsWith('/durable') ? env.SOCKETS.getByName('one').fetch(request) : undefined
}
