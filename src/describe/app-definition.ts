import type { Method } from '../router/procedure.ts'
import type { Router, RouterInfo } from '../router/router.ts'
import { compact } from '../schema/documents/facets.ts'
import { admitsUndefined, isNothing, isScalar, objectOf, presentOf } from '../schema/documents/structure.ts'
import type { Use } from '../schema/documents/type-names.ts'
import { TooLarge, type TypeDefinition, toArriType } from './arri-type.ts'
import { type DocumentOptions, mapByName, type Subject, subjectsOf } from './subjects.ts'

/** A procedure in an app definition. `params` and `response` are keys of `definitions`. */
export interface ProcedureDefinition {
  /** The whole path from the host. */
  path: string
  transport: string
  transports: string[]
  method?: Method
  params?: string
  response?: string
  isEventStream?: boolean
  description?: string
  isDeprecated?: boolean
  deprecationNote?: string
}

/** The document from which Arri's generators and `edgemux codegen` make clients. */
export interface AppDefinition {
  schemaVersion: '0.0.8'
  info: RouterInfo
  /** All that its procedures are offered over. Older definitions lack it. */
  transports?: string[]
  procedures: Record<string, ProcedureDefinition>
  definitions: Record<string, TypeDefinition>
}

/** Arri's clients write only scalars into a query string. Every procedure answers POST as well. */
function methodOf({ procedure, params }: Subject): Method {
  const fields = (params?.shape ? presentOf(params.shape) : []).flatMap((part) => [...(objectOf(part)?.fields ?? [])])
  return procedure.method === 'get' && !fields.every(([, field]) => isScalar(field.shape)) ? 'post' : procedure.method
}

/**
 * The Arri app definition of a router. Throws where two different types have one id.
 *
 * @example
 * await writeFile('app.json', JSON.stringify(toAppDefinition(router, { basePath: '/rpc' })))
 */
export function toAppDefinition(router: Router, options: DocumentOptions = {}): Required<AppDefinition> {
  const { subjects, names, basePath, warnOfNoResponse } = subjectsOf(router, options, 'App definition')
  const definitions = new Map<string, TypeDefinition>()

  /** Adds the type of `use` to the definitions and gives its key, or warns of `loss` and gives nothing. */
  function define({ shape, side, name }: Use, path: string, { warn }: Subject, loss: string): string | undefined {
    const refuse = (reason: string): undefined => void warn(`${reason}, so ${loss}`)
    if (!shape) return refuse(`the schema of its ${path} offers no Standard JSON Schema`)
    const warnings: string[] = []
    let type: TypeDefinition
    try {
      type = toArriType(shape, { path, name }, { names, side, warn: (text) => warnings.push(text) })
    } catch (error) {
      if (error instanceof TooLarge) return refuse(error.message)
      throw error
    }
    // A caller can always send the object, but cannot count on getting one.
    const { isNullable, ...form } = type
    const mayLack = side === 'output' && (isNullable || admitsUndefined(shape))
    if (mayLack || !(form.properties || form.mapping)) {
      return refuse(`${path} is not always an object with fields or a tagged union of such`)
    }
    for (const text of warnings) warn(text)
    const id = form.metadata?.id ?? names.claim(name)
    if (!definitions.has(id)) definitions.set(id, { ...form, metadata: { id, ...form.metadata } })
    return id
  }

  function entriesOf(subject: Subject): [string, ProcedureDefinition][] {
    const { name, path, stream, description, deprecated } = subject.procedure
    const transports = subject.procedure.transports.filter((transport) => transport !== 'mcp')
    const transport = transports.includes('http') ? 'http' : transports[0]
    if (!transport) return []
    const holdsValue = (use: Use | undefined): use is Use => !!use && !(use.shape && isNothing(use.shape))

    let params: string | undefined
    if (holdsValue(subject.params)) {
      params = define(subject.params, 'params', subject, 'the procedure is left out')
      if (!params) return []
    }
    const loss = `generated clients get no ${stream ? 'event data' : 'result'}`
    const definition = compact({
      path: basePath + path,
      transport,
      transports,
      method: transport === 'http' ? methodOf(subject) : undefined,
      params,
      response: holdsValue(subject.response) ? define(subject.response, 'response', subject, loss) : undefined,
      isEventStream: stream || undefined,
      description,
      isDeprecated: deprecated ? true : undefined,
      deprecationNote: typeof deprecated === 'string' ? deprecated : undefined,
    })
    return [[name, definition]]
  }

  const procedures = Object.fromEntries(mapByName(subjects, entriesOf).flat())
  warnOfNoResponse(subjects.filter(({ procedure }) => Object.hasOwn(procedures, procedure.name)))
  const transports = [...new Set(Object.values(procedures).flatMap((procedure) => procedure.transports))].sort()
  return {
    schemaVersion: '0.0.8',
    info: { ...router.info },
    transports,
    procedures,
    definitions: Object.fromEntries(definitions),
  }
}
