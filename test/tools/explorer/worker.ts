import { createRouter, createRpc, pushStream } from 'edgemux'
import { explorer } from 'edgemux/explorer'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { NONCE, secureHeaders } from 'hono/secure-headers'
import * as z from 'zod'
import { MARKUP } from './markup.ts'

const rpc = createRpc()
let waiting = 0

const Book = z.object({ id: z.string(), title: z.string().describe(MARKUP), at: z.date() }).meta({ id: 'Book' })

const router = createRouter(
  {
    echo: rpc.procedure({
      description: MARKUP,
      params: z.object({ text: z.string(), big: z.int64() }),
      response: z.object({ text: z.string(), big: z.int64(), token: z.string().optional(), transport: z.string() }),
      handler: ({ params, header, transport }) => ({ ...params, token: header('x-token'), transport }),
    }),
    books: {
      getBook: rpc.procedure({
        description: 'Finds one volume.',
        deprecated: 'Use search',
        method: 'get',
        path: '/shelf/:id',
        params: z.object({ id: z.string() }),
        response: Book,
        errors: { 404: z.object({ missing: z.string() }) },
        handler({ params, fail }) {
          if (params.id !== "it's") throw fail(404, MARKUP, { missing: params.id })
          return { id: params.id, title: 'Emma', at: new Date(0) }
        },
      }),
      clear: rpc.procedure({ method: 'delete', handler() {} }),
    },
    wait: rpc.stream({
      handler: () =>
        pushStream(({ push }) => {
          waiting++
          push({ text: MARKUP })
          return () => waiting--
        }),
    }),
    quiet: rpc.stream({ handler: () => pushStream(() => {}) }),
    waiting: rpc.procedure({ handler: () => waiting }),
    count: rpc.stream({
      method: 'get',
      params: z.object({ to: z.int().min(3) }),
      async *handler({ params }) {
        for (let n = 1; n <= params.to; n++) yield n
      },
    }),
    socketOnly: rpc.procedure({ transport: 'ws', handler: () => 'by socket' }),
    portOnly: rpc.procedure({ transport: 'port', handler() {} }),
  },
  { info: { title: MARKUP }, heartbeatInterval: 500 },
)

const rpcApp = new Hono().route('/', httpAdapter(router)).route('/', wsAdapter(router)).route('/', explorer(router))
const self = ["'self'"]

export default new Hono()
  .use(
    '/nonce/*',
    secureHeaders({ contentSecurityPolicy: { defaultSrc: self, scriptSrc: [NONCE], styleSrc: [NONCE] } }),
  )
  .use('/no-nonce/*', secureHeaders({ contentSecurityPolicy: { defaultSrc: self } }))
  .use(secureHeaders())
  .route('/nonce', rpcApp)
  .route('/no-nonce', rpcApp)
  .route('/:tenant/v1', rpcApp)
  .route('/docs', explorer(router, { baseUrl: '/acme/v1', title: 'Manual', headers: { 'x-token': 'given' } }))
  .route('/empty', explorer(createRouter({})))
  .route('/', rpcApp)
