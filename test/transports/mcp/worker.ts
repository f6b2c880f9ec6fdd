import { createRouter, createRpc, RpcError } from 'edgemux'
import { httpAdapter } from 'edgemux/http'
import { mcpAdapter } from 'edgemux/mcp'
import { Hono } from 'hono'
import { cors } from 'hono/cors'
import { secureHeaders } from 'hono/secure-headers'
import * as z from 'zod'

const rpc = createRpc()
const signedIn = rpc.use(({ header, next }) => {
  if (header('authorization') !== 'Bearer ada') throw new RpcError(401, 'Sign in first')
  return next({ user: 'ada' })
})

/** What has happened out of a caller's sight. */
const journal = []
const Tag = z.object({ tag: z.string() })
const Book = z.object({ id: z.string(), at: z.date(), copies: z.int64() }).meta({ id: 'Book' })
const Tree = z
  .object({
    name: z.string(),
    get children() {
      return z.array(Tree)
    },
  })
  .meta({ id: 'Tree' })
const Pet = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('cat'), lives: z.int() }),
  z.object({ kind: z.literal('dog') }),
])
const echo = (schema) => rpc.procedure({ mcp: true, params: schema, response: schema, handler: ({ params }) => params })

const table = {
  journal: rpc.procedure({ handler: () => journal }),
  books: {
    getBook: rpc.procedure({
      mcp: 'Use it once you know an id',
      method: 'get',
      params: z.object({ bookId: z.string().describe('As on the spine') }),
      response: Book,
      errors: { 404: z.object({ bookId: z.string() }) },
      handler({ params, fail }) {
        if (params.bookId !== '7') throw fail(404, 'No such book', params)
        return { id: '7', at: new Date(0), copies: 9007199254740993n, secret: 'dropped' }
      },
    }),
  },
  whoAmI: signedIn.procedure({
    mcp: true,
    params: z.object({ shout: z.boolean() }),
    handler({ ctx, env, transport, setHeader }) {
      setHeader('x-served-to', ctx.user)
      setHeader('set-cookie', 'seen=1')
      return { ...ctx, place: env.PLACE, transport }
    },
  }),
  echo: {
    book: echo(Book),
    tree: echo(Tree),
    pet: echo(Pet),
    list: echo(z.array(z.date())),
    maybe: echo(Book.nullish()),
    anything: echo(z.object({ value: z.unknown() })),
    offer: echo(z.object({ link: z.url(), price: z.number().multipleOf(0.01) })),
  },
  nothing: rpc.procedure({ mcp: true, response: z.void(), handler() {} }),
  throws: rpc.procedure({
    mcp: true,
    handler() {
      throw new Error('the password is swordfish')
    },
  }),
  toolOnly: rpc.procedure({ mcp: true, transport: 'mcp', handler: () => ({ ok: true }) }),
  later: rpc.procedure({
    mcp: true,
    params: Tag,
    handler: ({ params, waitUntil }) => waitUntil(scheduler.wait(20).then(() => journal.push(`later ${params.tag}`))),
  }),
  hang: rpc.procedure({
    mcp: true,
    params: Tag,
    async handler({ params, signal }) {
      journal.push(`started ${params.tag}`)
      await new Promise((resolve) => signal.addEventListener('abort', resolve))
      journal.push(`aborted ${params.tag}`)
    },
  }),
}

const router = createRouter(table, {
  info: { title: 'Library', version: '3', description: 'Books and more' },
  limits: { maxBodyBytes: 4096, maxHeaderBytes: 2048, maxDepth: 4, maxInFlight: 3 },
})

function context(c) {
  const tenant = c.req.param('tenant')
  if (tenant !== 'closed') return { tenant }
  c.header('www-authenticate', 'Bearer')
  throw new RpcError(401, 'This tenant is closed')
}

export default new Hono()
  .use(cors(), secureHeaders())
  .route('/:tenant/rpc', httpAdapter(router, { context }))
  .route('/:tenant/rpc', mcpAdapter(router, { context, origins: ['https://friend.example'] }))
