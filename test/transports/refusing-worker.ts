import { createRouter, createRpc, RpcError } from 'edgemux'
import { httpAdapter } from 'edgemux/http'
import { mcpAdapter } from 'edgemux/mcp'
import { Hono } from 'hono'

const router = createRouter(
  { ping: createRpc().procedure({ mcp: true, description: 'Answers', handler: () => 'pong' }) },
  { limits: { maxBodyBytes: 1000, maxHeaderBytes: 1000 } },
)

function context(c) {
  if (c.req.header('authorization') === 'expired') throw new RpcError(401, 'Sign in again')
  return {}
}

export default new Hono().route('/rpc', mcpAdapter(router, { context })).route('/rpc', httpAdapter(router, { context }))
