import { RpcError } from '../../messages/error.ts'
import type { ProcedureInfo } from '../../router/table.ts'

export interface Match {
  procedure: ProcedureInfo
  /** Values from a REST path, with their reserved characters still percent-encoded. */
  path?: Record<string, string>
}

/** `paths` are the one or two ways to read a request's path below the mount. */
export interface Routes {
  /** Throws a 500 where both lead to a procedure. */
  find(method: string, paths: [string, string?]): Match | undefined
  /** The methods that are answered there. */
  allowed(paths: string[]): string[]
}

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']

/** Finds procedures by path. Routes in Hono itself would cost each procedure a share of every start-up. */
export function createRoutes(procedures: readonly ProcedureInfo[]): Routes {
  const fixed = new Map(METHODS.map((method) => [method, new Map<string, Match>()]))
  const patterns: { method: string; segments: string[]; procedure: ProcedureInfo }[] = []

  for (const procedure of procedures) {
    const method = procedure.method.toUpperCase()
    fixed.get('POST')?.set(procedure.path, { procedure })
    fixed.get(method)?.set(procedure.path, { procedure })
    if (procedure.restPath) patterns.push({ method, segments: procedure.restPath.split('/'), procedure })
  }
  // `/books/new` comes before `/books/:id`, whatever their order in the table.
  const rankOf = (segments: string[]): string => segments.map((segment) => +segment.startsWith(':')).join('')
  patterns.sort((a, b) => rankOf(a.segments).localeCompare(rankOf(b.segments)))

  function findAt(method: string, path: string): Match | undefined {
    const match = fixed.get(method)?.get(path)
    if (match) return match
    const parts = path.split('/')
    const pattern = patterns.find(
      (candidate) =>
        candidate.method === method &&
        candidate.segments.length === parts.length &&
        candidate.segments.every((segment, at) => (segment.startsWith(':') ? parts[at] : segment === parts[at])),
    )
    if (!pattern) return undefined
    const values = pattern.segments.flatMap((segment, at) =>
      segment.startsWith(':') ? [[segment.slice(1), parts[at]]] : [],
    )
    return { procedure: pattern.procedure, path: Object.fromEntries(values) }
  }

  function find(method: string, [path, otherPath]: [string, string?]): Match | undefined {
    const match = findAt(method, path)
    const other = otherPath === undefined ? undefined : findAt(method, otherPath)
    if (!match || !other) return match ?? other
    throw new RpcError(
      500,
      `Under a mount path that ends in /*, this address is both ${match.procedure.name} and ${other.procedure.name}. ` +
        'Mount the adapter without the /*, or with /:name in its place',
    )
  }

  return { find, allowed: (paths) => METHODS.filter((method) => paths.some((path) => findAt(method, path))) }
}
