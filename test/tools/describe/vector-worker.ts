import { createRouter, createRpc } from 'edgemux'
import { socketObject } from 'edgemux/cloudflare'
import { describe } from 'edgemux/describe'
import { httpAdapter } from 'edgemux/http'
import { mcpAdapter } from 'edgemux/mcp'
import { wsAdapter } from 'edgemux/ws'
import { Hono } from 'hono'
import { types } from './vector-types.ts'

const rpc = createRpc()
const echo = (type) => rpc.procedure({ mcp: true, params: type, response: type, handler: ({ params }) => params })
const router = createRouter(Object.fromEntries(Object.entries(types).map(([name, type]) => [name, echo(type)])))

export class Sockets extends socketObject(router) {}

export default new Hono()
  .route('/rpc', httpAdapter(router))
  .route('/rpc', wsAdapter(router))
  .route('/rpc', wsAdapter(router, { connectionPath: '/durable', durable: { binding: 'SOCKETS' } }))
  .route('/rpc', mcpAdapter(router))
  .route('/rpc', describe(router))
