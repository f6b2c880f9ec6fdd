// A Worker that is its own client. Each path of /try plays one case, and answers with what came of it.
import { exports } from 'cloudflare:workers'
import { createRouter, createRpc, RpcError } from 'edgemux'
import { createClient } from 'edgemux/client'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import * as z from 'zod'

const echo = createRpc().procedure({
  params: z.object({ bytes: z.instanceof(Uint8Array) }),
  response: z.object({ bytes: z.instanceof(Uint8Array), via: z.string() }),
  handler: ({ params, ctx, transport }) => ({ ...params, via: `${transport} ${ctx.via}` }),
})
const router = createRouter({ echo })

function context(c) {
  const status = Number(c.req.header('refuse'))
  if (status) throw new RpcError(status, 'No')
  return { via: c.req.header('via') ?? 'dialled' }
}

const binding = (more) => (url, init) => exports.default.fetch(url, { ...init, headers: { ...init.headers, ...more } })

const OPTIONS = {
  binding: { fetch: binding({ via: 'binding' }) },
  'own-socket': { fetch: binding({ via: 'binding' }), WebSocket },
  'drops-header': { fetch: (url) => exports.default.fetch(url) },
  'other-paths': { fetch: async () => new Response(null, { status: 404 }) },
  throws: { fetch: () => Promise.reject(new Error('HTTP only')) },
  401: { fetch: binding({ refuse: '401' }) },
  503: { fetch: binding({ refuse: '503' }) },
}

export default new Hono()
  .route('/rpc', wsAdapter(router, { context }))
  .get('/try/late', async (c) => {
    const closed = Promise.withResolvers()
    const fetch = async () => {
      const { 0: webSocket, 1: server } = new WebSocketPair()
      server.accept()
      server.addEventListener('close', ({ code }) => closed.resolve(code))
      await scheduler.wait(0)
      client.$close()
      return new Response(null, { status: 101, webSocket })
    }
    const client = createClient({ baseUrl: new URL('/rpc', c.req.url), transport: 'ws', fetch })
    await client.echo.$safe({ bytes: new Uint8Array() })
    return c.json(await closed.promise)
  })
  .get('/try/:name', async (c) => {
    const client = createClient({ baseUrl: new URL('/rpc', c.req.url), ...OPTIONS[c.req.param('name')] })
    const { value, error } = await client.echo.$safe({ bytes: Uint8Array.of(1, 2) }, { transport: 'ws' })
    client.$close()
    return c.json(error ? { code: error.code, message: error.message } : { ...value, bytes: [...value.bytes] })
  })
