import {
  createMcpHandler,
  isLegacyRequest,
  ProtocolError,
  ProtocolErrorCode,
  Server,
  type Tool,
  WebStandardStreamableHTTPServerTransport,
} from '@modelcontextprotocol/server'
import { clip } from '../../messages/text.ts'
import { callTool, type Visit } from './call.ts'
import type { ProcedureTool } from './tools.ts'

/** What the endpoint tells every client. */
export interface Offer {
  info: { name: string; version: string }
  instructions: string | undefined
  tools: Map<string, ProcedureTool>
  /** Kept from the first request for it. */
  listing?: Tool[]
}

/** Not `McpServer`, which would check the arguments itself, before the router's middleware has seen the caller. */
function createServer(offer: Offer, visit: Visit): Server {
  const { info, instructions, tools } = offer
  const server = new Server(info, { capabilities: { tools: {} }, instructions })
  server.setRequestHandler('tools/list', () => {
    try {
      offer.listing ??= Array.from(tools.values(), (tool) => tool.list())
      return { tools: offer.listing }
    } catch (error) {
      const { message } = visit.router['~failureOf'](error, { transport: 'mcp' })
      throw new ProtocolError(ProtocolErrorCode.InternalError, message)
    }
  })
  server.setRequestHandler('tools/call', ({ params }) => {
    const tool = tools.get(params.name)
    if (!tool) throw new ProtocolError(ProtocolErrorCode.InvalidParams, `There is no tool "${clip(params.name)}"`)
    return callTool(visit, tool, params.arguments, params._meta)
  })
  return server
}

/** Answers one POST, whose body has been parsed, with a server of its own. */
export async function answer(offer: Offer, visit: Visit, parsedBody: unknown): Promise<Response> {
  const request = visit.c.req.raw
  const factory = (): Server => createServer(offer, visit)
  if (!(await isLegacyRequest(request, parsedBody))) {
    // The tools never change, so a subscription would only hold a request open.
    return createMcpHandler(factory, { legacy: 'reject', maxSubscriptions: 0 }).fetch(request, { parsedBody })
  }

  // The SDK's own fallback for revisions before 2026 starts a stream at once, too early for a procedure's headers.
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true })
  const server = factory()
  await server.connect(transport)
  try {
    return await transport.handleRequest(request, { parsedBody })
  } finally {
    await server.close()
  }
}
