import type { Context } from 'hono'
import { RpcError } from '../messages/error.ts'
import { clip, exceedsBytes } from '../messages/text.ts'
import { type Limits, overLimit } from '../router/limits.ts'
import type { AppOf } from '../router/router.ts'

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
