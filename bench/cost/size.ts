import { gzipSync } from 'node:zlib'
import { bundle } from '../bundle.ts'

/** The least code that gives a browser calls and streams over each of the library's transports. */
export const CLIENTS = {
  edgemux: `
    import { createClient } from 'edgemux/client'
    export const client = createClient({ baseUrl: '/rpc', transport: 'ws' })`,
  trpc: `
    import { createTRPCClient, createWSClient, httpLink, httpSubscriptionLink, splitLink, wsLink } from '@trpc/client'
    const url = '/rpc'
    const http = splitLink({ condition: (op) => op.type === 'subscription', true: httpSubscriptionLink({ url }), false: httpLink({ url }) })
    const ws = wsLink({ client: createWSClient({ url }) })
    export const client = createTRPCClient({ links: [splitLink({ condition: (op) => op.context.ws, true: ws, false: http })] })`,
  orpc: `
    import { createORPCClient } from '@orpc/client'
    import { RPCLink as HttpLink } from '@orpc/client/fetch'
    import { RPCLink as WsLink } from '@orpc/client/websocket'
    export const http = createORPCClient(new HttpLink({ url: '/rpc' }))
    export const ws = createORPCClient(new WsLink({ websocket: new WebSocket('/rpc') }))`,
  capnweb: `
    import { newHttpBatchRpcSession, newWebSocketRpcSession } from 'capnweb'
    export const http = () => newHttpBatchRpcSession('/rpc')
    export const ws = newWebSocketRpcSession('/rpc')`,
  hono: `
    import { hc } from 'hono/client'
    export const client = hc('/rpc')`,
}

/** The same over one transport alone, for the libraries whose client can be made so. */
export const SINGLE_CLIENTS = {
  http: {
    edgemux: `
      import { createBaseClient, httpTransport } from 'edgemux/client/base'
      export const client = createBaseClient({ baseUrl: '/rpc', transports: [httpTransport()] })`,
    orpc: `
      import { createORPCClient } from '@orpc/client'
      import { RPCLink } from '@orpc/client/fetch'
      export const client = createORPCClient(new RPCLink({ url: '/rpc' }))`,
  },
  ws: {
    edgemux: `
      import { createBaseClient, wsTransport } from 'edgemux/client/base'
      export const client = createBaseClient({ baseUrl: '/rpc', transports: [wsTransport()] })`,
    orpc: `
      import { createORPCClient } from '@orpc/client'
      import { RPCLink } from '@orpc/client/websocket'
      export const client = createORPCClient(new RPCLink({ websocket: new WebSocket('/rpc') }))`,
  },
}

const SCHEMA = `import * as z from 'zod'
    const params = z.object({ name: z.string() })`

/** The least Worker that serves one validated procedure over each of the library's transports. */
export const WORKERS = {
  edgemux: `${SCHEMA}
    import { createRouter, createRpc } from 'edgemux'
    import { httpAdapter } from 'edgemux/http'
    import { wsAdapter } from 'edgemux/ws'
    import { Hono } from 'hono'
    const router = createRouter({ echo: createRpc().procedure({ params, handler: ({ params }) => params }) })
    export default new Hono().route('/rpc', httpAdapter(router)).route('/rpc', wsAdapter(router))`,
  trpc: `${SCHEMA}
    import { initTRPC } from '@trpc/server'
    import { serve } from './contenders/trpc/serve.ts'
    const t = initTRPC.create()
    export default serve(t.router({ echo: t.procedure.input(params).mutation(({ input }) => input) }))`,
  orpc: `${SCHEMA}
    import { os } from '@orpc/server'
    import { serve } from './contenders/orpc/serve.ts'
    export default serve({ echo: os.input(params).handler(({ input }) => input) })`,
  capnweb: `${SCHEMA}
    import { newWorkersRpcResponse, RpcTarget } from 'capnweb'
    class Api extends RpcTarget { echo(input) { return params.parse(input) } }
    export default { fetch: (request) => newWorkersRpcResponse(request, new Api()) }`,
  hono: `${SCHEMA}
    import { zValidator } from '@hono/zod-validator'
    import { Hono } from 'hono'
    export default new Hono().post('/rpc/echo', zValidator('json', params), (c) => c.json(c.req.valid('json')))`,
}

const gzipBytes = (code: string): number => gzipSync(code, { level: 9 }).length

export async function clientSize(name: keyof typeof CLIENTS): Promise<number> {
  return gzipBytes(await bundle(CLIENTS[name], { target: 'browser', minify: true }))
}

export async function singleClientSize(transport: 'http' | 'ws', name: 'edgemux' | 'orpc'): Promise<number> {
  return gzipBytes(await bundle(SINGLE_CLIENTS[transport][name], { target: 'browser', minify: true }))
}

export async function workerSize(name: keyof typeof WORKERS): Promise<number> {
  return gzipBytes(await bundle(WORKERS[name], { target: 'worker', minify: true, external: ['zod', 'hono'] }))
}
