import type { Router, RouterInfo } from '../../router/router.ts'
import type { ProcedureInfo } from '../../router/table.ts'
import { createJsonSchemaWriter } from '../../schema/documents/json-schema.ts'
import type { Definitions, TypeSchema } from '../../schema/documents/schema-node.ts'
import type { Example } from '../describe/examples/format.ts'
import { formFieldsOf } from '../describe/flat.ts'
import {
  type DocumentOptions,
  type ExampleOptions,
  examplesOf,
  type Subject,
  subjectsOf,
  titleOf,
} from '../describe/subjects.ts'

/** The options of `explorer`. */
export interface ExplorerOptions extends Pick<DocumentOptions, 'include'>, ExampleOptions {
  /** Default: the router's `info.title`. */
  title?: string
  /** Where the adapters are mounted. Default: where the explorer is. */
  baseUrl?: string
  /** Default: `baseUrl` + `/ws`. */
  wsConnectionUrl?: string
  /** What the page's header field starts with. Everyone who can open the page reads them. */
  headers?: Record<string, string>
}

type Facts = 'name' | 'path' | 'restPath' | 'method' | 'stream' | 'transports' | 'description' | 'deprecated' | 'tags'

/** One procedure, as the page knows it. */
export interface Listing extends Pick<ProcedureInfo, Facts | 'body' | 'raw' | 'status'> {
  params: TypeSchema | undefined
  /** Whether a form can say its params, files and all. */
  takesForm: boolean
  headers: TypeSchema | undefined
  inbound: TypeSchema | undefined
  response: TypeSchema | undefined
  errors: Record<number, TypeSchema>
  examples: (Example & { title: string })[]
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
  const { write, definitions } = createJsonSchemaWriter(names, 'openapi', { marksBytes: true })

  function listingOf(subject: Subject): Listing {
    const { procedure, params, headers, inbound, response, errors } = subject
    // Named one by one, since `meta` may hold what is not for readers.
    const { name, path, restPath, method, stream, transports, description, deprecated, tags, body, raw, status } =
      procedure
    return {
      ...{ name, path, restPath, method, stream, transports, description, deprecated, tags, body, raw, status },
      params: params && write(params),
      takesForm: !!(params?.shape && formFieldsOf(params.shape)),
      headers: headers && write(headers),
      inbound: inbound && write(inbound),
      examples: examplesOf(subject, options).map((example, at) => ({ ...example, title: titleOf(example, at) })),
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
