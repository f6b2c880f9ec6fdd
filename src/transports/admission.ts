import type { Context } from 'hono'
import { RpcError } from '../messages/error.ts'
import { exceedsBytes } from '../messages/text.ts'
import type { Failure } from '../router/failure.ts'
import { writeFailure } from '../router/failure-reply.ts'
import { type Limits, overLimit } from '../router/limits.ts'
import type { AppOf } from '../router/router.ts'
import { clip } from '../schema/validation/issues.ts'
import { expectFlag } from './compatibility.ts'

/** Origins beside the app's own from which browsers may call, such as `https://app.example.com`, or `*` for all. */
export type Origins = readonly string[] | ((origin: string) => boolean)

/** Hono's types for the table `T`. Variables are loose, since they belong to the app that mounts the adapter. */
// biome-ignore lint/suspicious/noExplicitAny: as in Hono's own context
export type HonoEnvOf<T> = { Bindings: AppOf<T>['Bindings'] & object; Variables: any }

/** Options of every adapter. `From` is what `context` gets. */
export interface AdapterOptions<T = unknown, From = Context<HonoEnvOf<T>>> {
  origins?: Origins
  /** Makes the first `ctx`, once per HTTP request or socket. Throw an `RpcError` to refuse it. */
  context?: (from: From) => AppOf<T>['Context'] | Promise<AppOf<T>['Context']>
}

/** The options as a last parameter, which is required where the procedures need a context. */
export type OptionsParameter<T, Options> = object extends AppOf<T>['Context']
  ? [options?: Options]
  : [options: Options & { context: unknown }]

export function isListed(origin: string, origins: Origins): boolean {
  if (typeof origins === 'function') return origins(origin)
  return origins.some((listed) => listed === '*' || listed.replace(/\/$/, '') === origin)
}

/** Throws a 403 for a request that a page on another origin sent. */
export function checkOrigin(request: Request, origins: Origins = []): void {
  const origin = request.headers.get('origin')
  if (origin === null) return
  const own = new URL(request.url).origin
  // Behind a proxy that ends TLS, an https page reaches its own server over http.
  if (origin === own || origin === own.replace(/^http:/, 'https:')) return
  if (isListed(origin, origins)) return
  throw new RpcError(403, `The origin ${clip(origin)} is not allowed: list it in the adapter's origins`)
}

/** Throws a 431 for a request whose header lines are over the limit. */
export function checkHeaderBytes(request: Request, limits: Limits): void {
  let lines = ''
  request.headers.forEach((value, name) => {
    lines += `${name}: ${value}\n`
  })
  if (exceedsBytes(lines, limits.maxHeaderBytes)) throw overLimit('maxHeaderBytes', limits)
}

/** Whether a failure's code is an HTTP status, and not a number of the app's own. */
export const isStatus = (code: number): boolean => code >= 400 && code <= 599

export const statusOf = ({ code }: Pick<Failure, 'code'>): number => (isStatus(code) ? code : 500)

export function failureResponse(failure: Failure): Response {
  const headers = { ...failure.headers, 'content-type': 'application/json' }
  return new Response(writeFailure(failure), { status: statusOf(failure), headers })
}

/** Keeps a Worker running for `work`. Other runtimes run on anyway, and Hono throws when asked for their context. */
export function waitUntil(c: Context, work: Promise<unknown>): void {
  try {
    c.executionCtx.waitUntil(work)
  } catch {}
}

/**
 * Holds a timer until the function that it returns is called. workerd fails a request that waits on no I/O and no timer,
 * as one does whose handler waits for its signal.
 */
export function keepAlive(): () => void {
  expectFlag('enable_request_signal', '2026-11-17', 'a handler is not told when its HTTP caller leaves')
  const timer = setInterval(() => {}, 2 ** 30)
  return () => clearInterval(timer)
}
