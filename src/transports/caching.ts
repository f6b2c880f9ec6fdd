import type { Context } from 'hono'

/**
 * Keeps the answer to a GET out of shared caches, unless the app has said how it may be kept. Those store an answer that
 * says nothing, and give it to the next caller whatever its cookies.
 */
export function keptPrivate({ req: { method } }: Context, response: Response): Response {
  if (method !== 'GET' && method !== 'HEAD') return response
  const { headers } = response
  if (!headers.has('cache-control') && !headers.has('expires')) headers.set('cache-control', 'private')
  return response
}
