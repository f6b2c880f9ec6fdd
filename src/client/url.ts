// Addresses are put together as text, since React Native's URL has no setters for most of its parts.
import { JSON_PARAMS } from '../messages/names.ts'

/** The address of `path` below the base, whose own query is kept. `option` names the base in errors. */
export function urlOf(base: string | URL, path: string, option = 'baseUrl'): string {
  let href = ''
  try {
    // A Request or `undefined` would be taken for a relative address.
    if (typeof base === 'string' || base.href) href = new URL(`${base}`, globalThis.location?.href).href
  } catch {}
  const [, root, query = ''] = /^([^/]+:\/\/[^?#]*?)\/*(\?[^#]*)?(#|$)/.exec(href) ?? []
  if (!root) throw new TypeError(`${option} must be a URL such as https://example.com/rpc, not "${base}"`)
  return root + path + query
}

/** An address for a message. Its query may hold a secret. */
export const withoutQuery = (url: string): string => url.replace(/\?.*/, '')

export function withPairs(url: string, pairs: [key: string, value: string][]): string {
  const query = new URLSearchParams()
  for (const [key, value] of pairs) query.append(key, value)
  return pairs.length ? `${url}${url.includes('?') ? '&' : '?'}${query}` : url
}

const isScalar = (value: unknown): boolean => typeof value !== 'object' && value !== 'null'

/** A flat query has no way to say `null`, an empty array, or a value within a value. */
function isFlat(params: unknown): params is object {
  if (typeof params !== 'object' || !params || Array.isArray(params)) return false
  return Object.values(params).every((value) =>
    Array.isArray(value) ? value.length && value.every(isScalar) : isScalar(value),
  )
}

/** Puts a JSON body in the query string: key by key where that loses nothing, else whole. */
export function withQuery(url: string, body = '{}'): string {
  const params: unknown = JSON.parse(body)
  if (!isFlat(params)) return withPairs(url, [[JSON_PARAMS, body]])
  return withPairs(
    url,
    Object.entries(params).flatMap(([key, value]) => [value].flat().map((item): [string, string] => [key, `${item}`])),
  )
}
