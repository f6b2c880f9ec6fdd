import { type Context, Hono } from 'hono'
import { RpcError } from '../../messages/error.ts'
import { SEPARATOR } from '../../messages/frames.ts'
import type { Router } from '../../router/router.ts'
import type { ProcedureInfo } from '../../router/table.ts'
import { shapeOf } from '../../schema/shapes/shape-of.ts'
import { holdsBytes } from '../../schema/values/bytes.ts'
import {
  type AdapterOptions,
  checkHeaderBytes,
  checkOrigin,
  type OptionsParameter,
} from '../../transports/admission.ts'
import { discardBody, isSimplePost, readBody } from '../../transports/http/body.ts'
import { HttpCaller } from '../../transports/http/caller.ts'
import { addRoute } from '../../transports/mount.ts'
import { cookieSettersOf } from './cookies.ts'
import { Batch } from './server-batch.ts'
import { BATCH_PATH, BATCH_TYPE } from './wire.ts'

/** The options of `batchAdapter`. */
export interface BatchAdapterOptions<T = unknown> extends AdapterOptions<T> {
  /** How many calls one request may hold. Default 100, and never more than the router's `maxInFlight`. */
  maxCalls?: number
}

/** A batch carries one JSON reply for each call, and no credit. */
function goesSingly(procedure: ProcedureInfo): boolean {
  if (procedure.batch === false || procedure.stream || procedure.body || procedure.raw) return true
  const result = procedure.response && shapeOf(procedure.response, 'output')
  return !!result && holdsBytes(result)
}

function holdsMoreThan(text: string, count: number): boolean {
  let at = -1
  for (let seen = 0; seen < count; seen++) {
    at = text.indexOf(SEPARATOR, at + 1)
    if (at < 0) return false
  }
  return true
}

/**
 * Answers the requests of a client that has `batch: true`. Mount it where `httpAdapter` is, with the same options.
 * Hono middleware on a procedure's path does not see the calls in a batch.
 *
 * @example
 * export default new Hono().route('/rpc', batchAdapter(router)).route('/rpc', httpAdapter(router))
 */
export function batchAdapter<T>(router: Router<T>, ...options: OptionsParameter<T, BatchAdapterOptions<T>>): Hono
export function batchAdapter(router: Router, options: BatchAdapterOptions = {}): Hono {
  const { origins, context, maxCalls: asked = 100 } = options
  if (!Number.isSafeInteger(asked) || asked < 1) throw new TypeError('maxCalls must be a whole number above 0')
  const { limits } = router
  const maxCalls = Math.min(asked, limits.maxInFlight)
  const singles = new Set(router.procedures.filter(goesSingly).map(({ name }) => name))
  const manners = { singles, maySetCookie: cookieSettersOf(router) }

  async function read(c: Context): Promise<string> {
    const text = await readBody(c.req, limits, BATCH_TYPE).catch((error) => {
      throw error.code === 413
        ? new RpcError(413, `The batch is larger than maxBodyBytes (${limits.maxBodyBytes})`)
        : error
    })
    if (!holdsMoreThan(text, maxCalls)) return text
    const limit = maxCalls < asked ? 'maxInFlight' : 'maxCalls'
    throw new RpcError(413, `The batch has more calls than ${limit} (${maxCalls})`, { maxCalls })
  }

  return addRoute(new Hono(), 'ALL', BATCH_PATH, async (c, next) => {
    const request = c.req.raw
    if (request.method !== 'POST') return next()
    try {
      checkHeaderBytes(request, limits)
      if (isSimplePost(request)) checkOrigin(request, origins)
      if (request.headers.get('content-type') !== BATCH_TYPE) {
        throw new RpcError(415, `The content-type must be ${BATCH_TYPE}`)
      }
      const admitted = { '~since': Date.now(), ctx: context && (await context(c)) }
      return await new Batch(router, c, admitted, manners).run(await read(c))
    } catch (error) {
      await discardBody(request)
      return new HttpCaller(router, c).refuse(error)
    }
  })
}
