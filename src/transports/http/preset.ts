import type { Hono } from 'hono'
import { bodiesOverHttp } from '../../features/bodies/http.ts'
import { filesOverHttp } from '../../features/files/http.ts'
import { forms } from '../../features/forms/http.ts'
import type { Router } from '../../router/router.ts'
import type { AdapterOptions, OptionsParameter } from '../admission.ts'
import { baseHttpAdapter } from './adapter.ts'

/**
 * Serves a router's procedures as Hono routes, and its streams as server-sent events.
 *
 * @example
 * export default new Hono().route('/rpc', httpAdapter(router))
 */
export function httpAdapter<T>(router: Router<T>, ...options: OptionsParameter<T, AdapterOptions<T>>): Hono
export function httpAdapter(router: Router, options: AdapterOptions = {}): Hono {
  return baseHttpAdapter(router, options, [bodiesOverHttp, forms, filesOverHttp])
}
