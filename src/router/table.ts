import { isLanguageKey, pathOf } from '../messages/names.ts'
import { KEYWORD } from '../messages/parse.ts'
import { objectsOf } from '../schema/shapes/shape.ts'
import { shapeOf } from '../schema/shapes/shape-of.ts'
import { isSchema } from '../schema/standard.ts'
import { warningOf } from '../schema/values/promised-types.ts'
import { createReader, parseJson, type Reader } from '../schema/values/reader.ts'
import { createResultWriter, createWriter, type ResultWriter, type Writer } from '../schema/values/writer.ts'
import { checkHttpOptions, must, needsHttp } from './http-options.ts'
import type { Definition, ErrorSchemas, Meta, Method, Middleware, Table } from './procedure.ts'
import { createHeadersReader, type HeadersReader } from './request-headers.ts'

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

/** A procedure with everything that can be worked out before its first call. */
export interface Entry {
  info: ProcedureInfo
  definition: Definition
  middleware: readonly Middleware[]
  handler: Definition['handler']
  read: Reader
  readInbound: Reader | undefined
  readHeaders: HeadersReader | undefined
  response: ResultWriter
  errors: Map<number, Writer>
}

const readNothing: Reader = ({ body }, maxDepth) => void parseJson(body, maxDepth)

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
    return '~definition' in node ? [[name, node['~definition'] as Definition]] : flatten(node, `${name}.`)
  })
}

function checkOptions(info: ProcedureInfo): void {
  const { params, response, inbound, errors, method, restPath, transports, maxAge, mcp, stream } = info
  const schemas = [params, response, ...Object.values(errors)]
  must(
    schemas.every((schema) => schema === undefined || isSchema(schema)),
    'params, response and errors take Standard Schemas, such as z.object({})',
  )
  must(/^(get|post|put|patch|delete)$/.test(method), 'the method is get, post, put, patch or delete')
  must(transports.length, inbound ? 'inbound events need a transport other than http' : 'it has no transport')
  must(inbound === undefined || isSchema(inbound), 'inbound takes a Standard Schema, such as z.string()')
  must(!(mcp && inbound), 'a two-way procedure cannot be an MCP tool')
  must(maxAge === undefined || (stream && maxAge > 0), 'maxAge is for streams, and above 0')
  must(!(mcp && stream), 'a stream cannot be an MCP tool')
  must(restPath === undefined || /^(\/(:\w+|[\w.~-]+))+$/.test(restPath), 'a path looks like /books/:bookId')

  const keys = restPath?.match(/(?<=:)\w+/g) ?? []
  if (!keys.length && !(params && method === 'get')) return
  const shape = params && shapeOf(params, 'input')
  must(!params || shape, 'params in a URL are read by their types, which needs Zod or Standard JSON Schema')
  for (const key of keys) {
    const isParam = shape && objectsOf(shape).some(({ fields, rest }) => rest || fields.has(key))
    must(isParam, `the path has :${key}, which its params lack`)
  }
}

/** These are no errors, since calls that have no such value succeed. */
function warnOfLosses({ name, params, response, errors }: ProcedureInfo): void {
  const results = [response, ...Object.values(errors)].map((schema) => schema && warningOf(schema, 'output'))
  for (const warning of [params && warningOf(params, 'input'), ...results]) {
    if (warning) console.warn(`edgemux: Procedure "${name}": ${warning}`)
  }
}

function entryOf(name: string, definition: Definition, defaults: Defaults): Entry {
  const { handler, middleware, path: restPath, transport = defaults.transport, ...options } = definition
  const { params, response, inbound, errors = {}, method = 'post', meta = {}, mcp } = options
  const transports = [transport]
    .flat()
    .filter((offered) => offered !== 'mcp' && !(inbound && offered === 'http'))
    .filter((offered) => offered === 'http' || !needsHttp(options))
    .concat(mcp ? 'mcp' : [])
  const info: ProcedureInfo = { ...options, name, path: pathOf(name), restPath, method, transports, errors, meta }
  try {
    if (typeof handler !== 'function') throw new TypeError('it has no handler')
    checkHttpOptions(info)
    checkOptions(info)
    warnOfLosses(info)
    return {
      info,
      definition,
      handler,
      middleware: [...defaults.middleware, ...middleware],
      read: params ? createReader(params) : readNothing,
      readHeaders: options.headers === undefined ? undefined : createHeadersReader(options.headers),
      readInbound: inbound && createReader(inbound),
      response: createResultWriter(response, `response of ${name}`),
      errors: new Map(
        Object.entries(errors).map(([code, data]) => [+code, createWriter(data, `data in error ${code} of ${name}`)]),
      ),
    }
  } catch (cause) {
    throw new TypeError(`Procedure "${name}": ${(cause as Error).message}`, { cause })
  }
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
}

/** Checks a table and prepares its procedures, by name. */
export function entriesOf(table: Table, defaults: Defaults): Map<string, Entry> {
  const entries = flatten(table).map(([name, definition]) => entryOf(name, definition, defaults))
  checkRoutes(entries.map(({ info }) => info))
  return new Map(entries.map((entry) => [entry.info.name, entry]))
}
