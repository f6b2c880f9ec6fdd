import { isBodiless } from '../../router/http-options.ts'
import type { Router } from '../../router/router.ts'
import type { ProcedureInfo } from '../../router/table.ts'
import { locateSchema, nameTypes, type TypeNames, type Use } from '../../schema/documents/type-names.ts'
import { type Example, type Examples, examplesIn } from './examples/format.ts'
import { misfitOf } from './examples/misfit.ts'

/** Options of every document. */
export interface DocumentOptions {
  /** Where the HTTP adapter is mounted, such as `/rpc`. Default: where `describe` is mounted, or else the root. */
  basePath?: string
  /** Picks the procedures to describe. Those left out can still be called. */
  include?: (procedure: ProcedureInfo) => boolean
  /** Told of all that a document widens or leaves out. Default: `console.warn`. */
  onWarning?: (message: string) => void
}

export interface ExampleOptions {
  /** What one or more recorders gave. An example that the schemas no longer fit is left out, with a warning. */
  examples?: Examples | readonly Examples[]
}

/** A procedure with the shapes of its schemas. */
export interface Subject {
  procedure: ProcedureInfo
  params: Use | undefined
  headers: Use | undefined
  inbound: Use | undefined
  response: Use | undefined
  errors: Map<number, Use>
  /** Reports something about this procedure. */
  warn(text: string): void
}

export interface Subjects {
  /** In the order of the table. */
  subjects: Subject[]
  names: TypeNames
  /** Without a trailing slash. */
  basePath: string
  /** Warns once of all in `described` that have no response schema. */
  warnOfNoResponse(described: Subject[]): void
}

export const usesOf = ({ params, headers, inbound, response, errors }: Subject): Use[] =>
  [params, headers, inbound, response, ...errors.values()].filter((use) => !!use)

/** The recorded calls of a procedure that still fit its schemas. */
export function examplesOf({ procedure, warn }: Subject, options: ExampleOptions): Example[] {
  return examplesIn(options.examples, procedure.name).filter((example) => {
    const misfit = misfitOf(procedure, example)
    if (misfit) warn(`the schema no longer fits the ${misfit} of an example, so it is left out. Record them again`)
    return !misfit
  })
}

/** Such as `Example 2: error 404`. */
export const titleOf = ({ error }: Example, at: number): string =>
  `Example ${at + 1}${error ? `: error ${error.code}` : ''}`

/** The subjects that HTTP can call. The others get a warning. */
export function overHttp(subjects: Subject[]): Subject[] {
  return subjects.filter(({ procedure: { transports, inbound }, warn }) => {
    if (transports.includes('http')) return true
    warn(`it ${inbound ? 'is two-way, and ' : ''}is offered only over ${transports.join(' and ')}, so it is left out`)
    return false
  })
}

export function warnOnConsole(message: string): void {
  console.warn(`edgemux: ${message}`)
}

/** Reads a router for the document called `title`. Every document sees all its types, so they agree on names. */
export function subjectsOf(router: Router, options: DocumentOptions, title: string): Subjects {
  const { basePath = '', include = () => true, onWarning = warnOnConsole } = options

  function subjectOf(procedure: ProcedureInfo): Subject {
    const { name, params, headers, inbound, response, errors } = procedure
    const warned = new Set<string>()
    return {
      procedure,
      params: params && locateSchema(params, name, 'params'),
      headers: headers && locateSchema(headers, name, 'headers'),
      inbound: inbound && locateSchema(inbound, name, 'inbound'),
      response: response && locateSchema(response, name, 'response'),
      errors: new Map(Object.entries(errors).map(([code, data]) => [+code, locateSchema(data, name, `error ${code}`)])),
      warn(text) {
        if (!warned.has(text)) onWarning(`${title}, procedure "${name}": ${text}`)
        warned.add(text)
      },
    }
  }

  function warnOfNoResponse(described: Subject[]): void {
    const lacksOne = ({ response, procedure }: Subject): boolean =>
      !response && !procedure.raw && !isBodiless(procedure.status)
    const named = described.filter(lacksOne).map(({ procedure }) => `"${procedure.name}"`)
    if (!named.length) return
    const lead = named.length > 1 ? `procedures ${named.join(', ')}: they have` : `procedure ${named[0]}: it has`
    onWarning(
      `${title}, ${lead} no response schema, so generated clients get no result or event of a known type. ` +
        'Add a response, or z.void() where there is none',
    )
  }

  const subjects = router.procedures.filter((procedure) => include(procedure)).map(subjectOf)
  return {
    subjects,
    names: nameTypes(subjects.flatMap(usesOf)),
    basePath: `/${basePath}/`.replace(/\/+/g, '/').slice(0, -1),
    warnOfNoResponse,
  }
}

/**
 * Maps subjects in the order of their names and gives the results in the order of the table. Where two procedures want
 * one type name, moving them in the table then changes nothing.
 */
export function mapByName<T>(subjects: Subject[], map: (subject: Subject) => T): T[] {
  const sorted = subjects.toSorted((a, b) => (a.procedure.name < b.procedure.name ? -1 : 1))
  const results = new Map(sorted.map((subject) => [subject, map(subject)]))
  return subjects.map((subject) => results.get(subject) as T)
}
