import type { Args } from '../../client/typed.ts'
import { withQuery } from '../../client/url.ts'
import { writeJson } from '../../messages/json.ts'
import { pathOf } from '../../messages/names.ts'
import { entryFor, type Plugin, type PluginTarget, type PluginTypes } from './plugin.ts'

type KeysOf<Path> = Path extends `${string}:${infer Rest}`
  ? Rest extends `${infer Key}/${infer More}`
    ? Key | KeysOf<More>
    : Rest
  : never

/** A request with a JSON body has only its path's params in the URL. */
type UrlParams<Params, Entry> = Entry extends { method: 'get' | 'delete' } | { body: unknown }
  ? Params
  : Entry extends { path: `${string}:${string}` }
    ? { [K in KeysOf<Entry['path']>]: NonNullable<Params[K & keyof Params]> } & Partial<Params>
    : Partial<Params> | undefined

/** The method that `urlPlugin` adds to a procedure. */
export interface UrlMethods<Params> {
  /** The address at its REST path, or else at its own. Params that travel in a body are left out. */
  $restUrl(...args: Args<Params, never>): string
}

type Methods<Params, Entry> = Entry extends undefined ? unknown : UrlMethods<UrlParams<Params, Entry>>

/** What `urlPlugin` adds. */
export interface UrlTypes extends PluginTypes {
  procedure: Methods<this['params'], this['entry']>
  stream: Methods<this['params'], this['entry']>
  upload: Methods<this['params'], this['entry']>
}

function segmentOf(value: unknown, what: string): string {
  if (value === undefined) throw new TypeError(`${what} is missing`)
  // A URL drops or resolves these, however they are escaped.
  if ((typeof value === 'object' && value) || /^\.{0,2}$/.test(`${value}`)) {
    throw new TypeError(`${what} cannot be ${JSON.stringify(value)}`)
  }
  return encodeURIComponent(`${value}`)
}

function urlOf(baseUrl: string, target: PluginTarget, params: unknown): string {
  const entry = entryFor('$restUrl', target)
  const hasQuery = entry.method === 'get' || entry.method === 'delete' || !!entry.body
  const keys: string[] = entry.path?.match(/(?<=:)\w+/g) ?? []
  // What goes in a body is not even written, as JSON may be unable to hold it.
  const inUrl = hasQuery ? params : Object.fromEntries(keys.map((key) => [key, Reflect.get(Object(params), key)]))
  const json = JSON.parse(writeJson(inUrl) ?? '{}')
  const path = entry.path?.replace(/:(\w+)/g, (_, key) =>
    segmentOf(json?.[key], `:${key} in the path of "${target.name}"`),
  )
  for (const key of keys) delete json[key]
  const [, root, query = ''] = /^([^?#]*?)\/*(\?[^#]*)?(#|$)/.exec(baseUrl) as string[]
  const rest = JSON.stringify(json)
  return withQuery(`${root}${path ?? pathOf(target.name)}${query}`, rest === '{}' ? undefined : rest)
}

/**
 * Gives each procedure of a contract `$restUrl(params)`. `baseUrl` is where the HTTP adapter is mounted, and may be
 * relative.
 *
 * @example
 * extend(contract, urlPlugin({ baseUrl: '/rpc' })).books.getBook.$restUrl({ bookId: '7' }) // '/rpc/books/7'
 */
export function urlPlugin({ baseUrl = '' }: { baseUrl?: string | URL } = {}): Plugin<UrlTypes> {
  return (target) => ({ $restUrl: (params?: unknown) => urlOf(`${baseUrl}`, target, params) })
}
