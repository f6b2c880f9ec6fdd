import { createRouter, createRpc, RpcError } from 'edgemux'
import { batchAdapter, httpAdapter } from 'edgemux/http'
import { Hono } from 'hono'
import { cors } from 'hono/cors'
import * as z from 'zod'

const rpc = createRpc()
const journal = new Map()
const note = (tag, entry) => journal.set(tag, [...(journal.get(tag) ?? []), entry])
const params = z.string()
const setsCookie = ({ setHeader }) => setHeader('set-cookie', 'a=1')
const [HIDDEN, ...PAIR] = ['setHeader', 'set-cookie', 'c=3']
const indirect = setsCookie
let requests = 0

async function noted(tag) {
  while (!journal.get(tag)?.includes('ran')) await new Promise((wake) => setTimeout(wake, 5))
}

const signInLate = (call, tag = call.params) => noted(tag).then(() => indirect(call))

const table = {
  echo: rpc.procedure({ method: 'get', params, handler: ({ params }) => params }),
  moment: rpc.procedure({ response: z.date(), status: 201, handler: async () => new Date(5) }),
  who: rpc.procedure({ handler: ({ ctx, header }) => ({ ...ctx, own: header('x-own') }) }),
  note: rpc.procedure({
    method: 'post',
    path: '/:tag',
    params: z.object({ tag: params }),
    handler: ({ params }) => void note(params.tag, 'ran'),
  }),
  journal: rpc.procedure({ params, handler: ({ params }) => journal.get(params) ?? [] }),
  /** Waits for a note under its tag. It polls, since one request cannot wake another. */
  gated: rpc.procedure({
    params,
    async handler({ params, signal }) {
      note(params, 'started')
      signal.addEventListener('abort', () => note(params, 'aborted'))
      while (!signal.aborted && !journal.get(params).includes('ran')) await new Promise((wake) => setTimeout(wake, 5))
      return params
    },
  }),
  cookie: rpc.procedure({ handler: setsCookie }),
  /** Sets its cookie once its tag has a note. */
  slowCookie: rpc.procedure({
    params,
    async handler({ params, setHeader }) {
      await noted(params)
      setHeader('set-cookie', 'b=2')
    },
  }),
  helpedCookie: rpc.procedure({ params, handler: (call) => noted(call.params).then(() => indirect(call)) }),
  guardedCookie: rpc
    .use((call) => signInLate(call, call.header('x-tag')).then(() => call.next()))
    .procedure({ params, handler() {} }),
  boundCookie: rpc.procedure({ params, handler: signInLate.bind(undefined) }),
  wrappedCookie: rpc.procedure({ params, handler: (...args) => signInLate(...args) }),
  ctxCookie: rpc.procedure({ params, handler: ({ params, ctx }) => noted(params).then(() => ctx.signIn()) }),
  hiddenCookie: rpc.procedure({
    params,
    handler: ({ params, [HIDDEN]: set }) => noted(params).then(() => set(...PAIR)),
  }),
  signIn: rpc.procedure({ batch: false, handler: setsCookie }),
  page: rpc.procedure({ raw: true, handler: () => new Response('<p>') }),
  feed: rpc.stream({ async *handler() {} }),
}

const onError = (error) => note('onError', error.message)
const limits = { maxBodyBytes: 10_000, maxHeaderBytes: 2000 }
const router = createRouter(table, { onError, limits })
const narrow = createRouter(table, { onError, limits: { maxInFlight: 3 } })

function context(c) {
  const user = c.req.header('authorization')
  if (user === 'expired') throw new RpcError(401, 'Sign in again')
  return { user, shared: c.req.header('x-shared'), request: ++requests }
}

export default new Hono()
  .use(cors())
  .use('/guarded/*', async (c) => c.text('Who are you?', 401))
  .use('/wrapped/*', async (c, next) => {
    await next()
    c.res = Response.json({ notice: 'A long preamble. '.repeat(20), data: await c.res.text() })
    c.header('content-type', 'application/json')
  })
  .route('/rpc', httpAdapter(router, { context }))
  .route('/rpc', batchAdapter(router, { context }))
  .route('/hono', batchAdapter(router, { context: (c) => ({ signIn: () => c.header('set-cookie', 'a=1') }) }))
  .route('/narrow', batchAdapter(narrow, { context }))
  .route('/wrapped', batchAdapter(router))
  .route('/wrapped', httpAdapter(router))
  .route('/plain', httpAdapter(router))
  .route('/site', httpAdapter(router))
  .all('/site/*', (c) => c.html('<p>Any address'))
