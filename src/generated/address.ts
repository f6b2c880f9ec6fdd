import type { ClientOptions } from '../client/options.ts'
import { targetOf, urlOf, withPairs, withQuery } from '../client/url.ts'
import { pathOf } from '../messages/names.ts'
import type { App, Field, Route, Type } from './table.ts'

/** A definition's paths are whole from the host, so a `baseUrl` that already ends in their mount path sheds it. */
export function rootOf({ routes }: App, { baseUrl, fetch }: ClientOptions): string {
  const url = (fetch ? targetOf : urlOf)(baseUrl, '')
  const [, origin, mount, query] = /^([^/]*\/\/[^/?]*|)([^?]*)(.*)/.exec(url) as string[]
  return routes.every(({ path }) => path.startsWith(`${mount}/`)) ? `${origin}${query}` : url
}

/** What stands before the procedures' own paths, and so before `/ws`. */
export function mountOf({ routes }: App): string {
  const route = routes.find(({ name, path }) => path.endsWith(pathOf(name)))
  return route?.path.slice(0, -pathOf(route.name).length) ?? ''
}

function fieldsOf(types: Type[], type: Type | undefined, params: Record<string, unknown>): Field[] {
  if (typeof type !== 'object') return []
  if ('ref' in type) return fieldsOf(types, types[type.ref], params)
  if ('variants' in type) return fieldsOf(types, type.variants.find(([tag]) => tag === params[type.tag])?.[1], params)
  return 'fields' in type ? type.fields : []
}

/** The texts that read back as `value`, if there are any. */
function textsOf(value: unknown, [, type, optional]: Field): string[] | undefined {
  const isNullable = (inner: Type): boolean => typeof inner === 'object' && 'nullable' in inner
  const spell = (item: unknown, inner: Type): string | undefined => {
    if (inner === 'any') return typeof item === 'string' && item !== 'null' ? item : undefined
    const isAmbiguous = item === 'null' && isNullable(inner)
    return isAmbiguous || (typeof item === 'object' && item) ? undefined : `${item}`
  }
  const core = typeof type === 'object' && 'nullable' in type ? type.nullable : type
  const isList = Array.isArray(value) && typeof core === 'object' && 'elements' in core
  const texts = isList ? value.map((item) => spell(item, core.elements)) : [spell(value, type)]
  // No key at all means an empty list only where nothing else can be meant, and a lone `null` is the list itself.
  if (isList && (texts.length ? core !== type && `${texts}` === 'null' : optional || core !== type)) return undefined
  return texts.includes(undefined) ? undefined : (texts as string[])
}

/**
 * Adds a GET's params to its address. With the types at hand, more of them can be spelled key by key than a typed client
 * dares, and that is the only form that every server reads.
 */
export function withParams({ types }: App, route: Route, url: string, body: string | undefined): string {
  const params = JSON.parse(body ?? 'null')
  const fields = fieldsOf(types, route.params, params ?? {}).filter(([key]) => Object.hasOwn(params ?? {}, key))
  const spelled = fields.map((field) => [field[0], textsOf(params[field[0]], field)] as const)
  // A definition cannot tell params that are empty from none.
  if (body === '{}') return url
  if (!fields.length || spelled.some(([, texts]) => !texts)) return withQuery(url, body)
  return withPairs(
    url,
    spelled.flatMap(([key, texts = []]) => texts.map((text): [string, string] => [key, text])),
  )
}
