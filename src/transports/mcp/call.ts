import type { CallToolResult } from '@modelcontextprotocol/server'
import type { Context } from 'hono'
import type { Label } from '../../messages/bytes/attached.ts'
import { RpcError } from '../../messages/error.ts'
import { FILES } from '../../messages/headers.ts'
import { writeJson } from '../../messages/json.ts'
import type { Message } from '../../messages/message.ts'
import type { Caller } from '../../router/adapter.ts'
import type { Router } from '../../router/router.ts'
import { compact } from '../../schema/documents/compact.ts'
import { keepAlive, waitUntil } from '../lifetime.ts'
import type { ProcedureTool } from './tools.ts'
import { headerReader } from './trace.ts'

/** One HTTP request to the MCP endpoint. */
export interface Visit {
  router: Router
  c: Context
  ctx: object | undefined
}

type Fields = Record<string, unknown> | undefined

/** The SDK hands over parsed arguments, in which a number such as 1e999 has become one that JSON cannot write. */
function bodyOf(params: unknown): string | undefined {
  try {
    return writeJson(params)
  } catch {
    throw new RpcError(400, 'Invalid params: a number is too large')
  }
}

function dispatch(
  { router, c, ctx }: Visit,
  procedure: string,
  body: string | undefined,
  meta: Fields,
): Promise<Message> {
  const { headers, signal } = c.req.raw
  const release = keepAlive()
  return new Promise<Message>((send) => {
    const caller: Caller = {
      transport: 'mcp',
      env: c.env,
      ctx,
      send,
      header: headerReader(headers, meta),
      setCookie: (cookie) => c.header('set-cookie', cookie, { append: true }),
      waitUntil: (work) => waitUntil(c, work),
    }
    const call = router.dispatch({ procedure, body }, caller)
    const leave = (): void => {
      call.cancel()
      send(router.failure(new RpcError(499, 'The caller has left')))
    }
    if (signal.aborted) leave()
    else signal.addEventListener('abort', leave)
  }).finally(release)
}

/** The result has only the base64 of its files, so their names and types follow it. */
function labelsOf({ headers }: Message): string | undefined {
  const labels: Label[] = JSON.parse(headers?.[FILES] ?? '[]')
  const files = labels
    .filter(({ name, type }) => name || type)
    .map(({ path, name, type, size }) => ({ path, name, type, size }))
  return files.length ? `The files in the result: ${JSON.stringify(files)}` : undefined
}

/** Runs a tool's procedure. A failure is a tool error whose text is the failure object, for the assistant to act on. */
export async function callTool(visit: Visit, tool: ProcedureTool, args: Fields, meta: Fields): Promise<CallToolResult> {
  let reply: Message
  try {
    reply = await dispatch(visit, tool.procedure, bodyOf(tool.paramsOf(args)), meta)
  } catch (error) {
    reply = visit.router.failure(error, { name: tool.procedure, transport: 'mcp' })
  }
  for (const [name, value] of Object.entries(reply.headers ?? {})) {
    if (!name.startsWith('edgemux-')) visit.c.header(name, value)
  }
  const content = [{ type: 'text' as const, text: reply.body ?? 'OK' }]
  const labels = labelsOf(reply)
  if (labels) content.push({ type: 'text', text: labels })
  if (reply.type === 'FAILURE') return { content, isError: true }
  return compact({ content, structuredContent: tool.contentOf(reply.body && JSON.parse(reply.body)) })
}
