// Bun with none of its timeouts changed.
import { createRouter } from 'edgemux'
import { httpAdapter } from 'edgemux/http'
import { Hono } from 'hono'
import { router, table } from './router.ts'

const app = new Hono()
  .route('/rpc', httpAdapter(router))
  .route('/no-heartbeats', httpAdapter(createRouter(table, { heartbeatInterval: 0 })))

export default { hostname: '127.0.0.1', port: 0, fetch: app.fetch }
