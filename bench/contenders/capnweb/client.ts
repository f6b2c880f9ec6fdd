import { newHttpBatchRpcSession, newWebSocketRpcSession, type RpcStub } from 'capnweb'
import { type Client, type Route, socketUrl, usesSocket } from '../client.ts'
import type { Procedures } from './worker.ts'

export function connect(route: Route): Client {
  const socket = usesSocket(route) ? new route.WebSocket(socketUrl(route)) : undefined
  let session: RpcStub<Procedures> | undefined = socket && newWebSocketRpcSession<Procedures>(socket)
  const account = route.token ? session?.signIn(route.token) : undefined

  /** An HTTP session is one request, which takes the calls made in its turn of the event loop. */
  function openBatch(): RpcStub<Procedures> {
    setImmediate(() => (session = undefined))
    session = newHttpBatchRpcSession<Procedures>(`${route.origin}/rpc`)
    return session
  }

  return {
    call(name, params) {
      if (name !== 'signedEcho') return (session ?? openBatch())[name](params)
      return account?.signedEcho(params) ?? Promise.reject(new Error('Sign in over a socket first'))
    },
    async stream(name, to, onEvent) {
      const reader = ((await (session ?? openBatch())[name]({ to })) as ReadableStream).getReader()
      for (let next = await reader.read(); !next.done; next = await reader.read()) onEvent(next.value)
    },
    digest(events) {
      const rest = events.values()
      function pull(stream: ReadableStreamDefaultController): void {
        const { done, value } = rest.next()
        if (done) stream.close()
        else stream.enqueue(value)
      }
      return (session ?? openBatch()).digest(new ReadableStream({ pull }))
    },
    async file(file) {
      const bytes = await file.bytes()
      return (session ?? openBatch()).file(bytes)
    },
    close: () => socket?.close(),
  }
}
