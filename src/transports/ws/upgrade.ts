import { RpcError } from '../../messages/error.ts'
import type { Router } from '../../router/router.ts'
import { type AdapterOptions, checkHeaderBytes, checkOrigin } from '../admission.ts'
import type { Identity } from './options.ts'

/** Decides whether a request may become a connection, and throws if not. */
export async function admit<From>(
  router: Router,
  request: Request,
  { origins, context }: AdapterOptions<unknown, From>,
  from: From,
): Promise<Identity> {
  const since = Date.now()
  checkHeaderBytes(request, router.limits)
  checkOrigin(request, origins)
  const ctx = await context?.(from)
  // Last, because a browser cannot see why its socket failed, and our client asks again with a plain request.
  if (request.method === 'HEAD' || request.headers.get('upgrade')?.toLowerCase() !== 'websocket') {
    throw new RpcError(426, 'This address takes a WebSocket')
  }
  return { id: crypto.randomUUID(), headers: Object.fromEntries(request.headers), ctx, since }
}
