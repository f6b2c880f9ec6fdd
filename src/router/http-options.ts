import { shapeOf } from '../schema/shapes/shape-of.ts'
import type { ProcedureOptions } from './procedure.ts'

const MEDIA_RANGE = /^(\*\/\*|[\w.+-]+\/(\*|[\w.+-]+))$/

/** Whether only HTTP can carry a procedure's calls. */
export const needsHttp = ({ body, raw }: ProcedureOptions): boolean => !!(body || raw)

/** Whether HTTP forbids a body with this status. */
export const isBodiless = (status: number | undefined): boolean => status === 204 || status === 205

export function must(holds: unknown, rule: string): void {
  if (!holds) throw new TypeError(rule)
}

/** Throws where `status`, `body` or `raw` is wrong, or does not go with a procedure's other options. */
export function checkHttpOptions(options: ProcedureOptions & { stream: boolean; transports: readonly string[] }): void {
  const { status, body, raw, stream, params, response, inbound, method, mcp, transports } = options
  if (status !== undefined) {
    must(Number.isInteger(status) && status >= 200 && status <= 299, 'status is a whole number from 200 to 299')
    must(status === 200 || !stream, 'the status of a stream is 200')
    must(!raw, 'a raw Response has a status of its own')
  }
  if (needsHttp(options)) {
    must(!stream && !inbound, 'body and raw are not for streams or two-way calls')
    must(!mcp, 'a procedure with body or raw cannot be an MCP tool')
    must(transports.includes('http'), 'body and raw need the transport http')
    must(!(raw && response), 'a raw Response has no response schema')
  }
  if (body === undefined) return
  must(Number.isSafeInteger(body?.maxBytes) && body.maxBytes > 0, 'body.maxBytes is a whole number above 0')
  const { types = ['*/*'] } = body
  must(
    Array.isArray(types) && types.length && types.every((type) => MEDIA_RANGE.test(type)),
    "body.types is a list such as ['image/*', 'text/csv']",
  )
  must(method !== 'get', 'a GET has no body')
  must(
    !params || shapeOf(params, 'input'),
    'params beside a body are in the URL, which needs Zod or Standard JSON Schema',
  )
}
