import { type DocumentOptions, type Subject, subjectsOf } from '../describe/subjects.ts'
import type { Router, RouterInfo } from '../router/router.ts'
import type { ProcedureInfo } from '../router/table.ts'
import { createJsonSchemaWriter, type JsonSchema } from '../schema/documents/json-schema.ts'

/** The options of `explorer`. */
export interface ExplorerOptions extends Pick<DocumentOptions, 'include'> {
  /** Default: the router's `info.title`. */
  title?: string
  /** Where the adapters are mounted. Default: where the explorer is. */
  baseUrl?: string
  /** Default: `baseUrl` + `/ws`. */
  wsConnectionUrl?: string
  /** What the page's header field starts with. Everyone who can open the page reads them. */
  headers?: Record<string, string>
}

export type TypeSchema = JsonSchema | boolean

/** Named and recursive types, which schemas refer to. */
export type Definitions = Record<string, TypeSchema>

type Facts = 'name' | 'path' | 'restPath' | 'method' | 'stream' | 'transports' | 'description' | 'deprecated' | 'tags'

/** One procedure, as the page knows it. */
export interface Listing extends Pick<ProcedureInfo, Facts> {
  params: TypeSchema | undefined
  response: TypeSchema | undefined
  errors: Record<number, TypeSchema>
}

/** All that the server tells the page. */
export interface Catalog extends RouterInfo, Pick<ExplorerOptions, 'baseUrl' | 'wsConnectionUrl'> {
  title: string
  headers: Record<string, string>
  procedures: Listing[]
  definitions: Definitions
}

export function catalogOf(router: Router, options: ExplorerOptions): Catalog {
  const { title = router.info.title ?? 'API explorer', baseUrl, wsConnectionUrl, headers = {}, include } = options
  const { subjects, names } = subjectsOf(router, { include }, 'Explorer')
  const { write, definitions } = createJsonSchemaWriter(names, 'openapi')

  function listingOf({ procedure, params, response, errors }: Subject): Listing {
    // Named one by one, since `meta` may hold what is not for readers.
    const { name, path, restPath, method, stream, transports, description, deprecated, tags } = procedure
    return {
      ...{ name, path, restPath, method, stream, transports, description, deprecated, tags },
      params: params && write(params),
      response: response && write(response),
      errors: Object.fromEntries(Array.from(errors, ([code, data]) => [code, write(data)])),
    }
  }

  const procedures = subjects.map(listingOf)
  const { description, version } = router.info
  return {
    title,
    description,
    version,
    baseUrl,
    wsConnectionUrl,
    headers,
    procedures,
    definitions: Object.fromEntries(definitions),
  }
}
