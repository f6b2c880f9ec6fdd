import { createRouter, createRpc, pushStream, RpcError } from 'edgemux'
import { describe } from 'edgemux/describe'
import { explorer } from 'edgemux/explorer'
import { httpAdapter } from 'edgemux/http'
import { mcpAdapter } from 'edgemux/mcp'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { bodyLimit } from 'hono/body-limit'
import { cors } from 'hono/cors'
import { mount } from 'hono/mount'
import { LinearRouter } from 'hono/router/linear-router'
import { PatternRouter } from 'hono/router/pattern-router'
import { secureHeaders } from 'hono/secure-headers'
import * as z from 'zod'

const rpc = createRpc()
const journal = []
const Text = z.object({ text: z.string() })
const echo = { params: Text, response: Text, handler: ({ params }) => params }

const router = createRouter(
  {
    echo: rpc.procedure({ ...echo, mcp: true }),
    notes: { echo: rpc.procedure(echo), read: rpc.procedure({ ...echo, method: 'get', path: '/texts/:text' }) },
    journal: rpc.procedure({ handler: () => journal.splice(0) }),
    idle: rpc.stream({ method: 'get', handler: () => pushStream(() => () => journal.push('idle ended')) }),
  },
  { limits: { maxBodyBytes: 1000 }, onError: (error) => journal.push(error.message) },
)

function context(c) {
  c.header('set-cookie', 'seen=1', { append: true })
  if (c.req.query('refuse')) throw new RpcError(401, 'No entry')
  return {}
}

const adapters = [
  httpAdapter(router),
  wsAdapter(router, { context }),
  mcpAdapter(router),
  describe(router, { onWarning() {} }),
  explorer(router),
]
const at = (path, app = new Hono()) => adapters.reduce((all, adapter) => all.route(path, adapter), app)
const pathOf = (request) => new URL(request.url).pathname

function behind(act) {
  const app = new Hono().use(async (c, next) => {
    await act(c)
    await next()
  })
  return at('/rpc', app)
}

/** A request picks its app with `?app=`. */
const apps = {
  plain: at('/rpc').options('*', (c, next) => (c.req.query('preflight') ? c.body(null, 204) : next())),
  root: at('/'),
  slash: at('/rpc/'),
  star: at('/rpc/*'),
  onlyStar: at('*'),
  innerStar: at('/*/rpc'),
  unicode: at('/café'),
  pattern: at('/:org{[^/]+}/rpc'),
  longPattern: at('/:folder{.+}/rpc'),
  nested: new Hono().basePath('/api').route(
    '/:version',
    at('/rpc').onError((_, c) => c.text('Failed', 500)),
  ),
  loose: at('/rpc', new Hono({ strict: false })),
  shortened: at('/rpc', new Hono({ getPath: (request) => pathOf(request).replace(/^\/app/, '') })),
  lengthened: at('/site/rpc', new Hono({ getPath: (request) => `/site${pathOf(request)}` })),
  linear: at('/:org/rpc', new Hono({ router: new LinearRouter() })),
  patterns: at('/:org/rpc', new Hono({ router: new PatternRouter() })),
  mounted: new Hono().all('/outer/*', mount(at('/rpc').fetch)),
  guarded: at(
    '/rpc',
    new Hono().use('/rpc/notes/*', async (c) => c.text('Guarded', 401)),
  ),
  usual: at('/rpc', new Hono().use(cors(), secureHeaders(), bodyLimit({ maxSize: 5000 }))),

  json: behind((c) => c.req.json().catch(() => {})),
  bytes: behind((c) => c.req.arrayBuffer()),
  blob: behind((c) => c.req.blob()),
  form: behind((c) => c.req.parseBody()),
  clone: behind((c) => c.req.raw.clone().text()),
  raw: behind((c) => c.req.raw.text()),
  locked: behind((c) => c.req.raw.body.getReader()),
  replaced: behind(async (c) => {
    const body = (await c.req.raw.text()).replace('short', 'long'.repeat(Number(c.req.query('times'))))
    c.req.raw = new Request(c.req.raw, { body })
  }),
}

export default {
  fetch: (request, ...rest) => apps[new URL(request.url).searchParams.get('app')].fetch(request, ...rest),
}
