import type { Context, Handler, Hono } from 'hono'
import { routePath } from 'hono/route'
import { mergePath, splitRoutingPath, tryDecode } from 'hono/utils/url'

function endOfSegment(path: string, from: number): number {
  const slash = path.indexOf('/', from)
  return slash < 0 ? path.length : slash
}

/** Where the text ends that Hono decoded to `value`. A pattern such as `:folder{.+}` can take several segments. */
function endOfValue(path: string, start: number, value: string): number {
  let end = start
  for (let missing = value.length; missing > 0 && end < path.length; ) {
    end = endOfSegment(path, end + missing)
    missing = value.length - tryDecode(path.slice(start, end), decodeURIComponent).length
  }
  return end
}

/**
 * The request's path below `mount`, a Hono route, without a trailing slash. It is cut from the path that Hono routed by,
 * which is the one that guards on paths have seen, and which `getPath` may have made unlike the URL's.
 */
function pathBelow(c: Context, mount: string): string {
  const { path } = c.req
  let end = mount.length
  if (/[:*]/.test(mount)) {
    end = 0
    for (const part of splitRoutingPath(mount)) {
      const name = /^:([^{]+)\{/.exec(part)?.[1]
      end = name ? endOfValue(path, end + 1, c.req.param(name) ?? '') : endOfSegment(path, end + 1)
    }
  }
  return path.slice(end, path.endsWith('/') ? -1 : undefined)
}

/**
 * The request's path below an adapter whose own route is `/*`. A mount such as `/rpc/*` gives two: people write it for
 * all that is below `/rpc`, and Hono takes its star for one segment.
 */
export function pathsBelowMount(c: Context): [string] | [string, string] {
  const mount = routePath(c).slice(0, -2)
  const path = pathBelow(c, mount)
  return mount.endsWith('/*') ? [pathBelow(c, mount.slice(0, -2)), path] : [path]
}

/** Adds a route such as `/ws` to an adapter. Under the mount `/rpc/*` it answers at `/rpc/ws` too, as procedures do. */
export function addRoute(adapter: Hono, method: 'GET' | 'ALL', path: string, handler: Handler): Hono {
  // Under any other mount `/` matches the mount path alone, so calls beside it pay nothing.
  return adapter.on(method, path, handler).all('/', (c, next) => {
    const route = routePath(c)
    const isAsked = route.endsWith('/*') && pathBelow(c, route.slice(0, -2)) === mergePath('/', path)
    return isAsked && (method === 'ALL' || routedMethod(c) === method) ? handler(c, next) : next()
  })
}

/** Hono answers HEAD with its GET routes, and drops the body. */
export function routedMethod(c: Context): string {
  const { method } = c.req
  return method === 'HEAD' ? 'GET' : method
}
