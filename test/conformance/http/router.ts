import { createRouter, createRpc, RpcError } from 'edgemux'
import * as z from 'zod'

const rpc = createRpc()

const Key = z.object({ 'x-api-key': z.string().min(3) })
const echo = ({ headers }) => headers

const keyed = rpc.procedure({ headers: Key, params: z.string().optional(), handler: echo })
const page = rpc.procedure({ raw: true, handler: () => new Response('<p>', { status: 404 }) })
const size = rpc.procedure({
  params: z.object({ at: z.date(), tags: z.array(z.string().nullable()) }),
  response: z.object({ at: z.date(), tags: z.unknown(), type: z.string(), text: z.string() }),
  body: { maxBytes: 20_000, types: ['text/*', 'application/octet-stream'] },
  handler: async ({ params, body, header }) => ({
    ...params,
    type: header('content-type'),
    text: await new Response(body).text(),
  }),
})

export const router = createRouter(
  {
    keyed,
    typed: rpc.procedure({
      headers: z.object({
        'X-Count': z.int32(),
        'x-on': z.boolean().default(false),
        'x-tags': z.array(z.string()).optional(),
        'x-since': z.date().optional(),
      }),
      handler: ({ headers }) => ({ ...headers, 'x-since': headers['x-since']?.getTime() }),
    }),
    checked: rpc.procedure({
      headers: z.strictObject({ a: z.string().refine(async (a) => a === 'ok') }),
      handler: echo,
    }),
    guarded: rpc
      .use(() => Promise.reject(new RpcError(401, 'Sign in first')))
      .procedure({ headers: Key, handler: echo }),
    feed: rpc.stream({
      headers: Key,
      async *handler({ headers }) {
        yield headers
      },
    }),
    created: rpc.procedure({ status: 201, handler: () => 'made' }),
    emptied: rpc.procedure({ status: 204, params: z.string().optional(), handler: ({ params }) => params }),
    page,
    size,
    unchanged: rpc.procedure({
      raw: true,
      handler: () => new Response(null, { status: 304, headers: { etag: '"a"' } }),
    }),
    notRaw: rpc.procedure({ raw: true, handler: () => ({ status: 200 }) }),
    inner: rpc.procedure({
      params: z.string(),
      async handler({ params, call }) {
        if (params === 'page') return (await call(page)).text()
        try {
          return await call({ keyed, size }[params])
        } catch (error) {
          return error.message
        }
      },
    }),
  },
  { defaultTransport: ['http', 'ws', 'port'], limits: { maxBodyBytes: 10_000 }, onError() {} },
)
