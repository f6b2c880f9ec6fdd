import { zValidator } from '@hono/zod-validator'
import { roomObject, socketObject } from 'edgemux/cloudflare'
import { describe } from 'edgemux/describe'
import { explorer } from 'edgemux/explorer'
import { httpAdapter } from 'edgemux/http'
import { mcpAdapter } from 'edgemux/mcp'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { secureHeaders } from 'hono/secure-headers'
import * as z from 'zod'
import { tokenFor, UserName } from './auth.ts'
import { board, type Env } from './board.ts'
import { router } from './router.ts'

export { TopicObject } from 'edgemux/cloudflare'
export class BoardObject extends roomObject(board) {}
export class Sockets extends socketObject(router) {}

const app = new Hono<{ Bindings: Env }>()
  .use(secureHeaders())
  // A plain Hono route, which the page calls with `hc`.
  .post('/sign-in', zValidator('json', z.object({ name: UserName })), (c) => {
    const { name } = c.req.valid('json')
    return c.json({ name, token: tokenFor(name) }, 200)
  })
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router, { durable: { binding: 'SOCKETS' } }))
  .route('/rpc', describe(router))
  .route('/rpc', mcpAdapter(router))
  .route('/rpc', explorer(router, { headers: { authorization: `Bearer ${tokenFor('Ada')}` } }))

export type App = typeof app
export default app
