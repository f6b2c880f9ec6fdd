import { isLanguageKey, pathOf } from '../messages/names.ts'
import { KEYWORD } from '../messages/parse.ts'
import { isSchema } from '../schema/standard.ts'
import type { FeatureOf } from './feature.ts'
import { checkStatus, must } from './http-options.ts'
import { type Built, warnOfMistakes } from './mistakes.ts'
import type { Definition, ErrorSchemas, Meta, Method, Middleware, Table } from './procedure.ts'

/** One row of `router.procedures`: a procedure's options, with the defaults filled in. */
export interface ProcedureInfo extends Omit<Definition, 'handler' | 'middleware' | 'path' | 'transport'> {
  /** Such as `books.getBook`. */
  name: string
  /** Such as `/books/get-book`, below the mount path. */
  path: string
  /** The `path` option, such as `/books/:bookId`. */
  restPath: string | undefined
  method: Method
  /** Includes `mcp` where the procedure is marked so. */
  transports: readonly string[]
  errors: ErrorSchemas
  meta: Meta
}

/** A procedure whose options have been checked. Its schemas have not been looked into. */
export interface Row {
  info: ProcedureInfo
  definition: Definition
  middleware: readonly Middleware[]
}

function checkName(name: string, key: string, nested: boolean): void {
  if (!/^[\w-]+$/.test(key)) throw new TypeError(`Procedure "${name}": a name holds only letters, digits, _ and -`)
  if (key.startsWith('__') || isLanguageKey(key, nested) || KEYWORD.test(name)) {
    throw new TypeError(`Procedure "${name}": the name "${key}" is reserved`)
  }
}

function flatten(table: Table, prefix = ''): [string, Definition][] {
  return Object.entries(table).flatMap(([key, node]): [string, Definition][] => {
    const name = prefix + key
    checkName(name, key, !!prefix)
    if (typeof node !== 'object' || !node || isSchema(node) || typeof (node as Table).handler === 'function') {
      throw new TypeError(`Procedure "${name}": make it with rpc.procedure() or rpc.stream()`)
    }
    if ('~failureOf' in node) {
      throw new TypeError(`"${name}" is a router, and routers do not nest: put its object of procedures there instead`)
    }
    if (!('~definition' in node)) return flatten(node, `${name}.`)
    warnOfMistakes(name, node as Built)
    return [[name, node['~definition'] as Definition]]
  })
}

function checkOptions(info: ProcedureInfo): void {
  const { params, response, errors, method, restPath, transports, maxAge, mcp, stream } = info
  const schemas = [params, response, ...Object.values(errors)]
  must(
    schemas.every((schema) => schema === undefined || isSchema(schema)),
    'params, response and errors take Standard Schemas, such as z.object({})',
  )
  must(/^(get|post|put|patch|delete)$/.test(method), 'the method is get, post, put, patch or delete')
  must(transports.length, 'it has no transport')
  must(maxAge === undefined || (stream && maxAge > 0), 'maxAge is for streams, and above 0')
  must(!(mcp && stream), 'a stream cannot be an MCP tool')
  must(restPath === undefined || /^(\/(:\w+|[\w.~-]+))+$/.test(restPath), 'a path looks like /books/:bookId')
}

/** Names the procedure in whatever `work` throws. */
export function about<T>(name: string, work: () => T): T {
  try {
    return work()
  } catch (cause) {
    throw new TypeError(`Procedure "${name}": ${(cause as Error).message}`, { cause })
  }
}

function rowOf(name: string, definition: Definition, defaults: Defaults): Row {
  const { handler, middleware, path: restPath, transport = defaults.transport, ...options } = definition
  const { errors = {}, method = 'post', meta = {}, mcp } = options
  const transports = [transport]
    .flat()
    .filter((offered) => offered !== 'mcp' && !defaults.features.some((feature) => feature.lacking(options, offered)))
    .concat(mcp ? 'mcp' : [])
  const info: ProcedureInfo = { ...options, name, path: pathOf(name), restPath, method, transports, errors, meta }
  about(name, () => {
    must(typeof handler === 'function', 'it has no handler')
    checkStatus(info.status, info.stream)
    for (const feature of defaults.features) feature.check(info)
    checkOptions(info)
  })
  return { info, definition, middleware: [...defaults.middleware, ...middleware] }
}

function checkRoutes(procedures: ProcedureInfo[]): void {
  const owners = new Map<string, string>()
  for (const { name, path, restPath, method } of procedures) {
    const routes = [`post ${path}`, `${method} ${path}`]
    if (restPath) routes.push(`${method} ${restPath.replace(/:\w+/g, ':')}`)
    for (const route of routes) {
      const owner = owners.get(route) ?? name
      if (owner !== name) throw new TypeError(`Procedures "${owner}" and "${name}" are both at ${route}`)
      owners.set(route, name)
    }
  }
}

interface Defaults {
  transport: string | readonly string[]
  middleware: readonly Middleware[]
  features: readonly Pick<FeatureOf<ProcedureInfo, never>, 'lacking' | 'check'>[]
}

/** Checks a table, and lists its procedures in order. */
export function rowsOf(table: Table, defaults: Defaults): Row[] {
  const rows = flatten(table).map(([name, definition]) => rowOf(name, definition, defaults))
  checkRoutes(rows.map(({ info }) => info))
  return rows
}
