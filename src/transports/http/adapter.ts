import { type Context, Hono, type Next } from 'hono'
import { RpcError } from '../../messages/error.ts'
import { clip } from '../../messages/text.ts'
import type { Router } from '../../router/router.ts'
import { type AdapterOptions, checkHeaderBytes, checkOrigin } from '../admission.ts'
import { pathsBelowMount, routedMethod } from '../mount.ts'
import { discardBody, isSimplePost, readBody } from './body.ts'
import { HttpCaller } from './caller.ts'
import type { Admitted, HttpFeature } from './feature.ts'
import { withQuery } from './query.ts'
import { createRoutes } from './routes.ts'

/** A request of such a type is for another adapter, though a REST path such as `/:id` would match it. */
const OWN_TYPES = 'application/vnd.edgemux.'

/** The HTTP adapter with only the features that it is given. */
export function baseHttpAdapter(
  router: Router,
  { origins, context }: AdapterOptions,
  features: readonly HttpFeature[],
): Hono {
  const { limits } = router
  const routes = createRoutes(router.procedures)

  /** Leaves a request to the routes that follow, and speaks only where Hono would give its bare 404. */
  async function pass(c: Context, next: Next, paths: [string, ...string[]]): Promise<void> {
    await next()
    const isPlain = c.res.status === 404 && c.res.headers.get('content-type')?.startsWith('text/plain')
    if (!isPlain || (await c.res.clone().text()) !== '404 Not Found') return
    await discardBody(c.req.raw)
    const [path] = paths
    const allow = routes.allowed(paths).join(', ')
    const asked = c.req.url.replace(/\?.*/, '')
    const caller = new HttpCaller(router, c)
    c.res = allow
      ? caller.refuse(new RpcError(405, `${c.req.method} is not allowed at ${clip(path)}: use ${allow}`), { allow })
      : caller.refuse(new RpcError(404, `There is no procedure at ${clip(path)}, in ${clip(asked)}`))
  }

  return new Hono().all('/*', async (c: Context, next) => {
    const request = c.req.raw
    const method = routedMethod(c)
    const paths = pathsBelowMount(c)
    const caller = new HttpCaller(router, c, features)
    try {
      const match = routes.find(method, paths)
      if (!match || (match.path && request.headers.get('content-type')?.startsWith(OWN_TYPES)))
        return pass(c, next, paths)
      checkHeaderBytes(request, limits)
      if (isSimplePost(request)) checkOrigin(request, origins)
      if (context) caller.ctx = await context(c)
      caller.procedure = match.procedure
      const call: Admitted['call'] = ({ body, files, form, query, beside, upload }) =>
        caller.call({
          procedure: match.procedure.name,
          path: match.path,
          credit: 1,
          body,
          files,
          form,
          query,
          beside,
          upload,
        })
      const admitted = { c, method, match, limits, call }
      for (const feature of features) {
        const response = feature.serve?.(admitted)
        if (response) return await response
      }
      const given = method === 'GET' ? {} : { body: await readBody(c.req, limits) }
      return call(withQuery(given, request, method, match))
    } catch (error) {
      await discardBody(request)
      return caller.refuse(error)
    }
  })
}
