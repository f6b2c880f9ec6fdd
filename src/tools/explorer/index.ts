import { type Context, Hono } from 'hono'
import type { Router } from '../../router/router.ts'
import { addRoute } from '../../transports/mount.ts'
import { catalogOf, type ExplorerOptions } from './catalog.ts'
import { pageOf, policyOf } from './document.ts'

export type { ExplorerOptions } from './catalog.ts'

/**
 * Serves a page at `__explorer` on which people read a router's procedures and try them.
 *
 * @example
 * export default new Hono().route('/rpc', httpAdapter(router)).route('/rpc', explorer(router))
 */
export function explorer(router: Router, options: ExplorerOptions = {}): Hono {
  // Made at the first request, to keep it out of the Worker's start-up.
  let page: ((nonce: string) => string) | undefined

  return addRoute(new Hono(), 'GET', '/__explorer', (c: Context) => {
    page ??= pageOf(catalogOf(router, options))
    // Where `secureHeaders()` has a policy of its own, that one replaces ours, and its nonce lets the page run.
    const nonce: string = c.get('secureHeadersNonce') ?? crypto.randomUUID()
    return c.html(page(nonce), 200, {
      'content-security-policy': policyOf(nonce, options),
      'cache-control': 'no-store',
    })
  })
}
