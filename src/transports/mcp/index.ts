import { INVALID_REQUEST, PARSE_ERROR } from '@modelcontextprotocol/server'
import { type Context, Hono } from 'hono'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { RpcError } from '../../messages/error.ts'
import { writeFailure } from '../../router/failure-reply.ts'
import { type Limits, overLimit } from '../../router/limits.ts'
import type { Router } from '../../router/router.ts'
import { parseJson } from '../../schema/values/reader.ts'
import { type AdapterOptions, checkHeaderBytes, type OptionsParameter } from '../admission.ts'
import { keptPrivate } from '../caching.ts'
import { discardBody, readBody } from '../http/body.ts'
import { addRoute } from '../mount.ts'
import { statusOf } from '../status.ts'
import { createHostCheck, type Hosts } from './hosts.ts'
import { answer, type Offer } from './server.ts'
import { toolsOf } from './tools.ts'

/** The options of `mcpAdapter`. */
export interface McpAdapterOptions<T = unknown> extends AdapterOptions<T> {
  /** Default `/mcp`. */
  path?: string
  /**
   * The names by which this server is reached. Any other `Host` gets 403. Default: all, except that a page on plain HTTP
   * must be at `localhost`, at an IP address or in `origins`.
   */
  hosts?: Hosts
  /** Guidance on the server as a whole. Default: the router's `info.description`. */
  instructions?: string
}

/** Levels of JSON that MCP may add to `maxDepth`. The router then holds the params themselves to the limit. */
const ENVELOPE = 16

/** The SDK would lose a reply to an id that occurs twice, and wait for ever for the reply to a cancelled call. */
function checkBatch(batch: ({ id?: unknown; method?: unknown } | null)[], limits: Limits): void {
  if (batch.length > limits.maxInFlight) throw overLimit('maxInFlight', limits)
  const ids = batch.map((message) => message?.id).filter((id) => id !== undefined)
  if (new Set(ids).size < ids.length) throw new RpcError(400, 'Two messages of the batch have one id')
  if (ids.length && batch.some((message) => message?.method === 'notifications/cancelled')) {
    throw new RpcError(400, 'A batch cannot hold both requests and a cancellation')
  }
}

function notAllowed(c: Context): RpcError {
  c.header('allow', 'POST')
  return new RpcError(405, 'This MCP endpoint has no sessions, and takes only POST')
}

/**
 * Serves the procedures marked `mcp` as tools, over Streamable HTTP and without sessions.
 *
 * @example
 * app.route('/rpc', mcpAdapter(router)) // POST /rpc/mcp
 */
export function mcpAdapter<T>(router: Router<T>, ...options: OptionsParameter<T, McpAdapterOptions<T>>): Hono
export function mcpAdapter(router: Router, options: McpAdapterOptions = {}): Hono {
  const { info, limits } = router
  const { hosts, origins, context, path = '/mcp', instructions = info.description } = options
  const checkHost = createHostCheck(hosts, origins)
  const offer: Offer = {
    info: { name: info.title ?? 'edgemux', version: info.version ?? '0' },
    instructions,
    tools: toolsOf(router.procedures),
  }

  /** Turns a request away before any tool is chosen, with the failure's status. */
  function refuse(c: Context, error: unknown, code: number): Response {
    const failure = router['~failureOf'](error, { transport: 'mcp' })
    const refusal = `{"code":${code},"message":${JSON.stringify(failure.message)},"data":${writeFailure(failure)}}`
    const status = statusOf(failure) as ContentfulStatusCode
    const body = `{"jsonrpc":"2.0","id":null,"error":${refusal}}`
    return keptPrivate(c, c.body(body, status, { 'content-type': 'application/json' }))
  }

  return addRoute(new Hono(), 'ALL', path, async (c: Context, next) => {
    const request = c.req.raw
    if (request.method === 'OPTIONS') {
      // A route that follows may answer preflights. Other methods stop here, since MCP's clients need the 405.
      await next()
      if (c.res.status === 404) c.res = refuse(c, notAllowed(c), INVALID_REQUEST)
      return c.res
    }
    let code: number = INVALID_REQUEST
    try {
      checkHeaderBytes(request, limits)
      checkHost(request)
      if (request.method !== 'POST') throw notAllowed(c)
      const ctx = await context?.(c)
      const text = await readBody(c.req, limits)

      code = PARSE_ERROR
      const body = parseJson(text, limits.maxDepth, ENVELOPE)
      if (body === undefined) throw new RpcError(400, 'The body is empty: send a JSON-RPC message')
      code = INVALID_REQUEST
      if (Array.isArray(body)) checkBatch(body, limits)

      const response = await answer(offer, { router, c, ctx }, body)
      return c.newResponse(response.body, response)
    } catch (error) {
      await discardBody(request)
      return refuse(c, error, code)
    }
  })
}
