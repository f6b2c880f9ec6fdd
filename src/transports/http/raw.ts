import type { Context } from 'hono'
import { RAW } from '../../messages/headers.ts'
import { dropResponse } from '../../router/raw.ts'

const EXPOSE = 'access-control-expose-headers'
/** Headers to which the handler and middleware may both add. */
const LISTS = ['set-cookie', 'vary', EXPOSE]

/** Completes a raw procedure's response with what middleware has set, and marks it as the handler's own. */
export function sendRaw(c: Context, response: Response): Response {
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
