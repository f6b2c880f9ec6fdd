import { createRouter, createRpc, RpcError } from 'edgemux'
import { httpAdapter, storeBody } from 'edgemux/http'
import { Hono } from 'hono'
import { cors } from 'hono/cors'
import * as z from 'zod'

const journal = new Map()
const note = (name, entry) => journal.set(name, [...(journal.get(name) ?? []), entry])
const reported = []

const rpc = createRpc().use(async ({ header, next }) => {
  if (header('authorization') === 'expired') throw new RpcError(401, 'Sign in again')
  return next()
})
const params = z.object({ name: z.string() })

const storing = (store, options = {}) =>
  rpc.procedure({
    params,
    body: { maxBytes: 100e6 },
    async handler({ params: { name }, body, env, signal }) {
      note(name, 'started')
      signal.addEventListener('abort', () => note(name, 'aborted'))
      try {
        return (await store(env.FILES, name, body, { customMetadata: { name } })).size
      } finally {
        note(name, 'finally')
      }
    },
    ...options,
  })

const endless = (name) =>
  new ReadableStream({
    pull: (controller) => scheduler.wait(5).then(() => controller.enqueue(new Uint8Array(100))),
    cancel: () => void note(name, 'cancelled'),
  })

const router = createRouter(
  {
    put: storing((bucket, ...rest) => bucket.put(...rest), { method: 'put', path: '/files/:name', status: 201 }),
    store: storing(storeBody),
    small: storing(storeBody, { body: { maxBytes: 6e6 } }),
    ignore: rpc.procedure({ body: { maxBytes: 100e6 }, handler: () => 'unread' }),
    sniff: rpc.procedure({
      body: { maxBytes: 100e6 },
      async handler({ body }) {
        for await (const chunk of body) return chunk[0]
      },
    }),
    busy: rpc.procedure({
      params,
      body: { maxBytes: 100 },
      async handler({ params: { name }, body }) {
        note(name, await new Response(body).text())
        throw new RpcError(429, 'Busy')
      },
    }),
    mirror: rpc.procedure({ body: { maxBytes: 100e6 }, raw: true, handler: ({ body }) => new Response(body) }),
    download: rpc.procedure({
      method: 'get',
      params,
      raw: true,
      async handler({ params: { name }, env, header, setHeader }) {
        const range = new Headers({ range: header('range') ?? 'bytes=0-' })
        const object = await env.FILES.get(name, { range })
        if (!object) throw new RpcError(404, 'No such file')
        setHeader('x-set', 'by setHeader')
        setHeader('set-cookie', 'a=1')
        const { offset, length } = object.range
        const headers = [
          ['content-range', `bytes ${offset}-${offset + length - 1}/${object.size}`],
          ['content-length', `${length}`],
          ['content-type', 'text/event-stream'],
          ['x-name', object.customMetadata.name],
          ['set-cookie', 'b=2'],
        ]
        return new Response(object.body, { status: header('range') ? 206 : 200, headers })
      },
    }),
    moved: rpc.procedure({ raw: true, handler: () => Response.redirect('http://127.0.0.1/elsewhere', 307) }),
    endless: rpc.procedure({
      method: 'get',
      params,
      raw: true,
      handler: ({ params }) => new Response(endless(params.name)),
    }),
    overruled: rpc
      .use(async ({ next }) => {
        await next()
        throw new RpcError(403, 'On second thoughts')
      })
      .procedure({ params, raw: true, handler: ({ params }) => new Response(endless(params.name)) }),
    length: rpc.procedure({ params: z.string(), handler: ({ params }) => params.length }),
    journal: rpc.procedure({ params, handler: ({ params }) => journal.get(params.name) ?? [] }),
    exists: rpc.procedure({ params, handler: async ({ params, env }) => !!(await env.FILES.head(params.name)) }),
    reported: rpc.procedure({ handler: () => reported }),
  },
  { onError: (error) => reported.push(`${error}`) },
)

export default new Hono()
  .use(cors())
  .use('/read/*', (c, next) => c.req.text().then(next))
  .route('/rpc', httpAdapter(router))
  .route('/read', httpAdapter(router, {}))
