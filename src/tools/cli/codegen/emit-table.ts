import type { App, Field, Route, Type } from '../../../generated/table.ts'
import { quote } from '../source-text.ts'
import type { Definition, Procedure } from './definition.ts'
import { indent } from './emit-types.ts'
import type { Names } from './names.ts'
import type { Node, Use } from './type-graph.ts'

/** The routes, and those types that a client reads at run time. */
export function tableOf({ version, procedures }: Definition, names: Names, fillers: Map<Node, string>): App {
  const indexes = new Map<string, number>()

  function typeOf({ node, nullable }: Use): Type {
    // Only what may be recursive goes by reference, so that a query string sees every scalar and list in place.
    const name = node.parts.size ? names.of.get(node) : undefined
    if (name && !indexes.has(name)) indexes.set(name, indexes.size)
    const type = name ? { ref: indexes.get(name) as number } : bodyOf(node)
    return nullable ? { nullable: type } : type
  }

  function bodyOf(node: Node): Type {
    const { kind, texts } = node
    const parts = Array.from(
      node.parts,
      ([key, use]): Field => (use.optional ? [key, typeOf(use), true] : [key, typeOf(use)]),
    )
    const inner = parts[0]?.[1] as Type
    if (kind === 'enum') return { enum: texts }
    if (kind === 'elements') return { elements: inner }
    if (kind === 'values') return { values: inner }
    if (kind === 'object') return { fields: parts }
    if (kind !== 'union') return kind
    const rank = ([tag]: Field): number => (tag === fillers.get(node) ? 0 : 1)
    return { tag: texts[0] as string, variants: parts.sort((a, b) => rank(a) - rank(b)) as [string, Type][] }
  }

  const routeOf = ({ name, keys, path, method, transports, stream, twoWay, params, response }: Procedure): Route => ({
    name,
    keys: keys.join('.') === name ? undefined : keys,
    path,
    method,
    transports,
    stream: stream || undefined,
    twoWay: twoWay || undefined,
    params: params && (method === 'get' ? typeOf({ ...params, nullable: false }) : 'any'),
    response: response && typeOf(response),
  })

  const routes = procedures.map(routeOf)
  const types: Type[] = []
  for (const name of indexes.keys()) types.push(bodyOf(names.declared.get(name) as Node))
  return { version, routes, types }
}

function literalOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literalOf).join(', ')}]`
  if (typeof value !== 'object') return typeof value === 'string' ? quote(value) : `${value}`
  const entries = Object.entries(value as object).filter(([, item]) => item !== undefined)
  return `{ ${entries.map(([key, item]) => `${key}: ${literalOf(item)}`).join(', ')} }`
}

/** One route or type a line, so that a change to the app is a small diff. */
export function writeTable({ version, routes, types }: App): string {
  const listOf = (items: unknown[]): string => `[\n${indent(items.map((item) => `${literalOf(item)},\n`).join(''))}]`
  const head = version ? `version: ${quote(version)},\n` : ''
  return `{\n${indent(`${head}routes: ${listOf(routes)},\ntypes: ${listOf(types)},`)}\n}`
}
