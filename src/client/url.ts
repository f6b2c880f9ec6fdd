// Addresses are put together as text, since React Native's URL has no setters for most of its parts.
import { JSON_PARAMS } from '../messages/names.ts'

export const isAbsolute = (url: string): boolean => /^[^/?#]*:/.test(url)

/** Whether a base leads anywhere by itself, or from the page. */
export const hasAddress = (base: string | URL): boolean =>
  typeof base !== 'string' || isAbsolute(base) || !!globalThis.location?.href

export const notAnAddress = (option: string, base: unknown): TypeError =>
  new TypeError(`${option} must be a URL such as https://example.com/rpc, not "${base}"`)

const below = (base: string, path: string): string =>
  base.replace(/^([^?#]*?)\/*(\?[^#]*)?(#.*)?$/, (_, root, query = '') => root + path + query)

/** The address of `path` below the base, whose own query is kept. `option` names the base in errors. */
export function urlOf(base: string | URL, path: string, option = 'baseUrl'): string {
  let href = ''
  try {
    // A Request or `undefined` would be taken for a relative address.
    if (typeof base === 'string' || base.href) href = new URL(`${base}`, globalThis.location?.href).href
  } catch {}
  if (!/^[^/]+:\/\//.test(href)) throw notAnAddress(option, base)
  return below(href, path)
}

/** As `urlOf`, but where there is no page a relative base stays so, for a `fetch` that knows where it leads. */
export const targetOf = (base: string | URL, path: string): string =>
  hasAddress(base) ? urlOf(base, path) : below(base as string, path)

/** An address for a message. Its query may hold a secret. */
export const withoutQuery = (url: string): string => url.replace(/\?.*/, '')

/** Spells a request's params in the query of an address. */
export type AddParams = (url: string, body: string | undefined, procedure: string) => string

/** Cloudflare refuses a URL of more than 16 kB. */
export const fitsUrl = (url: string): boolean => url.length <= 16_000

export function withPairs(url: string, pairs: [key: string, value: string][]): string {
  const query = new URLSearchParams()
  for (const [key, value] of pairs) query.append(key, value)
  return pairs.length ? `${url}${url.includes('?') ? '&' : '?'}${query}` : url
}

const isScalar = (value: unknown): boolean => typeof value !== 'object' && value !== 'null'

/** A flat query has no way to say `null`, an empty array, or a value within a value. */
function isFlat(params: unknown): params is object {
  if (typeof params !== 'object' || !params || Array.isArray(params)) return false
  return Object.entries(params).every(
    ([key, value]) =>
      key !== JSON_PARAMS && (Array.isArray(value) ? value.length && value.every(isScalar) : isScalar(value)),
  )
}

/** Whether every schema reads a value back from its text as it was. `7` may be a number or a string, `a` a list of one. */
function isEvident(value: unknown): boolean {
  if (Array.isArray(value)) return value.length > 1 && value.every(isEvident)
  return typeof value === 'string' && !/^(true|false|-?\d+(\.\d+)?(e[-+]?\d+)?)$/i.test(value)
}

/**
 * Puts a JSON body in the query string. Flat params go key by key, which every server and middleware can read. Where
 * that leaves any doubt, or the address has keys of its own, the body goes whole as well, and edgemux reads that.
 */
export function withQuery(url: string, body = ''): string {
  const params: unknown = JSON.parse(body || '{}')
  // A URL cannot hold half of a surrogate pair, which JSON escapes.
  const fields = isFlat(params) && !/\\ud[89a-f]/.test(body) ? Object.entries(params) : []
  const pairs = fields.flatMap(([key, value]) => [value].flat().map((item): [string, string] => [key, `${item}`]))
  const isExact = fields.length ? fields.every(([key, value]) => isEvident(value) && !/[.[]/.test(key)) : !body
  return withPairs(url, isExact && !url.includes('?') ? pairs : [...pairs, [JSON_PARAMS, body]])
}
