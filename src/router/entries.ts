import { objectsOf } from '../schema/shapes/shape.ts'
import { shapeOf } from '../schema/shapes/shape-of.ts'
import { warningOf } from '../schema/values/promised-types.ts'
import { createReader, parseJson, type Reader } from '../schema/values/reader.ts'
import { createResultWriter, createWriter, type ResultWriter, type Writer } from '../schema/values/writer.ts'
import type { FeatureOf, UseOf } from './feature.ts'
import { must } from './http-options.ts'
import { needsParams } from './params-guard.ts'
import type { Definition } from './procedure.ts'
import { createHeadersReader, type HeadersReader } from './request-headers.ts'
import { about, type ProcedureInfo, type Row } from './table.ts'

/** How many procedures are prepared at start-up unless the app says which. Each takes about half a millisecond. */
const PREPARED_AT_START = 32

/** A procedure with everything that can be worked out before its first call. */
export interface Entry extends Row {
  handler: Definition['handler']
  /** How many of its middleware run before the params are read. */
  readsAt: number
  read: Reader
  readHeaders: HeadersReader | undefined
  response: ResultWriter
  errors: Map<number, Writer>
  uses: readonly UseOf<unknown>[]
  /** Whether its calls may go on for as long as their callers stay. */
  lasts: boolean
}

const readNothing: Reader = ({ body }, maxDepth) => void parseJson(body, maxDepth)

function checkParamsInUrl({ params, method, restPath }: ProcedureInfo): void {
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

type Features = readonly FeatureOf<ProcedureInfo, unknown>[]

function prepare(row: Row, features: Features): Entry {
  const { name, params, headers, response, errors, stream } = row.info
  checkParamsInUrl(row.info)
  warnOfLosses(row.info)
  const guarded = row.middleware.findIndex(needsParams)
  must(guarded < 0 || params, 'its middleware reads params, and it has none')
  const uses = features.flatMap((feature) => feature.prepare(row.info) ?? [])
  return {
    ...row,
    uses,
    lasts: stream || uses.some((use) => use.lasts),
    handler: row.definition.handler,
    readsAt: guarded < 0 ? row.middleware.length : guarded,
    read: params ? createReader(params) : readNothing,
    readHeaders: headers === undefined ? undefined : createHeadersReader(headers),
    response: createResultWriter(response, `response of ${name}`),
    errors: new Map(
      Object.entries(errors).map(([code, data]) => [+code, createWriter(data, `data in error ${code} of ${name}`)]),
    ),
  }
}

/** Prepares each procedure once: at start-up, where its schemas can also be compiled, or else when it is first used. */
export class Entries {
  readonly #rows: Map<string, Row>
  readonly #features: Features
  readonly #prepared = new Map<string, Entry>()
  #names: Map<Definition, string> | undefined

  constructor(rows: Row[], features: Features) {
    this.#features = features
    this.#rows = new Map(rows.map((row) => [row.info.name, row]))
  }

  /** Throws for a procedure whose schemas cannot be served. */
  get(name: string): Entry | undefined {
    const known = this.#prepared.get(name)
    const row = known ? undefined : this.#rows.get(name)
    if (!row) return known
    const entry = about(name, () => prepare(row, this.#features))
    this.#prepared.set(name, entry)
    return entry
  }

  rowOf(name: string): Row | undefined {
    return this.#rows.get(name)
  }

  /** A procedure that the table holds twice goes by its first name. */
  find(definition: Definition): Entry | undefined {
    this.#names ??= new Map(Array.from(this.#rows, ([name, row]) => [row.definition, name] as const).reverse())
    return this.get(this.#names.get(definition) ?? '')
  }

  /** `wanted` is the router's option `compile`. */
  prepare(wanted?: 'all' | readonly string[]): void {
    for (const name of this.#namesOf(wanted)) this.get(name)
  }

  #namesOf(wanted: 'all' | readonly string[] | undefined): string[] {
    const names = [...this.#rows.keys()]
    if (wanted === undefined) return names.slice(0, PREPARED_AT_START)
    if (wanted === 'all') return names
    must(Array.isArray(wanted), "compile takes 'all', or a list of procedures and groups")
    return wanted.flatMap((given) => {
      const found = names.filter((name) => name === given || name.startsWith(`${given}.`))
      must(found.length, `compile names "${given}", which is no procedure or group of the table`)
      return found
    })
  }
}
