import { type Context, Hono, type Next } from 'hono'
import { BATCH_TYPE } from '../../messages/batch.ts'
import { RpcError } from '../../messages/error.ts'
import { UPLOAD } from '../../messages/headers.ts'
import { clip } from '../../messages/text.ts'
import type { Router } from '../../router/router.ts'
import type { RawParams } from '../../schema/values/reader.ts'
import { type AdapterOptions, checkHeaderBytes, checkOrigin, type OptionsParameter } from '../admission.ts'
import { pathsBelowMount, routedMethod } from '../mount.ts'
import { discardBody, isSimplePost } from './body.ts'
import { HttpCaller } from './caller.ts'
import { readParams } from './form.ts'
import { queryOf, withQuery } from './query.ts'
import { createRoutes, type Match } from './routes.ts'
import { HttpUpload } from './upload.ts'

export type { AdapterOptions } from '../admission.ts'
export { type BatchAdapterOptions, batchAdapter } from './batch-adapter.ts'
export { storeBody } from './store-body.ts'

async function callWithUpload(caller: HttpCaller, request: Request, { procedure, path }: Match): Promise<Response> {
  const upload = new HttpUpload(request)
  const response = await caller.call({ procedure: procedure.name, query: queryOf(request.url), path, upload })
  if (!(caller.isRaw && upload.isTaken)) await upload.discard()
  return response
}

/**
 * Serves a router's procedures as Hono routes, and its streams as server-sent events.
 *
 * @example
 * export default new Hono().route('/rpc', httpAdapter(router))
 */
export function httpAdapter<T>(router: Router<T>, ...options: OptionsParameter<T, AdapterOptions<T>>): Hono
export function httpAdapter(router: Router, { origins, context }: AdapterOptions = {}): Hono {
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
    const caller = new HttpCaller(router, c)
    try {
      const match = routes.find(method, paths)
      // A REST path such as `/:id` would take a batch for a call.
      if (!match || (match.path && request.headers.get('content-type') === BATCH_TYPE)) return pass(c, next, paths)
      checkHeaderBytes(request, router.limits)
      if (isSimplePost(request)) checkOrigin(request, origins)
      if (context) caller.ctx = await context(c)
      caller.procedure = match.procedure
      if (match.procedure.body || request.headers.has(UPLOAD)) return await callWithUpload(caller, request, match)

      const given: RawParams = method === 'GET' ? {} : await readParams(c.req, router.limits, match.procedure)
      const { body, files, form, query, beside } = withQuery(given, request, method, match)
      return caller.call({
        procedure: match.procedure.name,
        body,
        files,
        form,
        query,
        beside,
        path: match.path,
        credit: 1,
      })
    } catch (error) {
      await discardBody(request)
      return caller.refuse(error)
    }
  })
}
