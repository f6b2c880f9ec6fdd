import type { Context } from 'hono'
import { RAW, UPLOAD } from '../../messages/headers.ts'
import type { Admitted, HttpFeature } from '../../transports/http/feature.ts'
import { queryOf } from '../../transports/http/query.ts'
import { HttpUpload } from './http-upload.ts'
import { dropResponse } from './raw.ts'

const EXPOSE = 'access-control-expose-headers'
/** Headers to which the handler and middleware may both add. */
const LISTS = ['set-cookie', 'vary', EXPOSE]

/** Completes a raw procedure's response with what middleware has set, and marks it as the handler's own. */
function sendRaw(c: Context, response: Response): Response {
  const { headers } = response
  headers.set(RAW, 'true')
  if (c.req.raw.headers.has('origin')) headers.append(EXPOSE, [...headers.keys()].join(', '))
  // Hono lays the headers of its context over those of a response, so they are joined there first.
  for (const [name, value] of headers) c.header(name, value, { append: LISTS.includes(name) })
  headers.delete('set-cookie')
  for (const [name, value] of c.newResponse(null).headers) {
    if (name === 'set-cookie') headers.append(name, value)
    else headers.set(name, value)
  }
  if (c.req.method !== 'HEAD') return response
  // Hono drops the body of an answer to HEAD without cancelling it.
  dropResponse(response)
  return new Response(null, response)
}

async function callWithUpload({ c, call }: Admitted): Promise<Response> {
  const upload = new HttpUpload(c.req.raw)
  const response = await call({ query: queryOf(c.req.url), upload })
  if (!(response.headers.has(RAW) && upload.isTaken)) await upload.discard()
  return response
}

/** Hands a request's body to its handler unread, and sends a raw procedure's own response. */
export const bodiesOverHttp: HttpFeature = {
  serve: (admitted) =>
    admitted.match.procedure.body || admitted.c.req.raw.headers.has(UPLOAD) ? callWithUpload(admitted) : undefined,
  respond: (c, { raw }) => raw && sendRaw(c, raw),
}
