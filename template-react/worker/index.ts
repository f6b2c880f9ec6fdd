import { roomObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { chat } from './chat.ts'
import { router } from './router.ts'

// The Durable Objects that wrangler.toml binds.
export { TopicObject } from 'edgemux/cloudflare'
export class Chats extends roomObject(chat) {}

// Only the paths in wrangler.toml's `run_worker_first` come here. Every other path gets the page.
// Hono middleware never sees the calls inside a socket. Guard procedures with `rpc.use` in router.ts.
export default new Hono<{ Bindings: Env }>()
  .route('/rpc', httpAdapter(router)) // POST /rpc/send
  .route('/rpc', wsAdapter(router)) // GET /rpc/ws
