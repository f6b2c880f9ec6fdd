import type { RouterFeature } from '../../router/call.ts'
import { must } from '../../router/http-options.ts'
import type { BodyOptions } from '../../router/procedure.ts'
import type { ProcedureInfo } from '../../router/table.ts'
import { shapeOf } from '../../schema/shapes/shape-of.ts'
import { RawResponse } from './raw.ts'
import { RequestBody } from './request-body.ts'

const MEDIA_RANGE = /^(\*\/\*|[\w.+-]+\/(\*|[\w.+-]+))$/

function checkIsPlainHttp({ stream, inbound, mcp, transports }: ProcedureInfo): void {
  must(!stream && !inbound, 'body and raw are not for streams or two-way calls')
  must(!mcp, 'a procedure with body or raw cannot be an MCP tool')
  must(transports.includes('http'), 'body and raw need the transport http')
}

function checkBody(body: BodyOptions, { method, params }: ProcedureInfo): void {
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

/** Serves the procedures that have `body`. */
export const requestBodies: RouterFeature = {
  lacking: ({ body }, transport) => (body && transport !== 'http' ? 'its body' : undefined),

  check(info) {
    if (info.body) checkIsPlainHttp(info)
    if (info.body !== undefined) checkBody(info.body, info)
  },

  misfit({ body }, { upload }) {
    if (!body === !upload) return undefined
    return upload ? 'takes no body beside its params' : 'needs a body'
  },

  prepare: ({ name, body }) =>
    body && { notWithin: `${name}, whose body only a client sends`, begin: (call) => new RequestBody(call, body) },
}

/** Serves the procedures that have `raw`. */
export const rawResponses: RouterFeature = {
  lacking: ({ raw }, transport) => (raw && transport !== 'http' ? 'its raw response' : undefined),

  check(info) {
    if (!info.raw) return
    must(info.status === undefined, 'a raw Response has a status of its own')
    checkIsPlainHttp(info)
    must(!info.response, 'a raw Response has no response schema')
  },

  misfit: () => undefined,
  prepare: ({ raw }) => (raw ? { begin: (call) => new RawResponse(call) } : undefined),
}
