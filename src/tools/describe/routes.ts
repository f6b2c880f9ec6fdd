import { type Handler, Hono } from 'hono'
import type { Router } from '../../router/router.ts'
import { keptPrivate } from '../../transports/caching.ts'
import { addRoute } from '../../transports/mount.ts'
import { toAppDefinition } from './app-definition.ts'
import { type OpenApiOptions, toOpenApi } from './openapi.ts'
import { toPostman } from './postman.ts'
import { warnOnConsole } from './subjects.ts'

/**
 * Serves a router's Arri app definition at `__definition`, its OpenAPI document at `openapi.json` and its Postman
 * collection at `postman.json`. Each is made at its first request, so that it costs the Worker's start nothing.
 *
 * @example
 * app.route('/rpc', describe(router))
 */
export function describe(router: Router, options: OpenApiOptions = {}): Hono {
  const warned = new Set<string>()
  function onWarning(message: string): void {
    if (!warned.has(message)) (options.onWarning ?? warnOnConsole)(message)
    warned.add(message)
  }

  function serve(make: (router: Router, options: OpenApiOptions, origin: string) => object): Handler {
    // Only the last is kept, since a mount path such as `/:tenant/rpc` has no end of spellings.
    let last: { address: string; text: string } | undefined
    return (c) => {
      const { origin, pathname } = new URL(c.req.url)
      const basePath = options.basePath ?? pathname.replace(/\/[^/]+\/?$/, '')
      const headers = { 'content-type': 'application/json' }
      try {
        const address = origin + basePath
        if (last?.address !== address) {
          last = { address, text: JSON.stringify(make(router, { ...options, basePath, onWarning }, origin)) }
        }
        return keptPrivate(c, c.body(last.text, 200, headers))
      } catch (error) {
        return c.body(router.failure(error, { transport: 'http' }).body as string, 500, headers)
      }
    }
  }

  const app = new Hono()
  addRoute(app, 'GET', '/__definition', serve(toAppDefinition))
  addRoute(
    app,
    'GET',
    '/postman.json',
    serve((_, given, url) => toPostman(router, { ...given, servers: given.servers ?? [{ url }] })),
  )
  return addRoute(app, 'GET', '/openapi.json', serve(toOpenApi))
}
