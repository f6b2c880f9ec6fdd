import type { BodyOptions, Method } from '../../router/procedure.ts'
import type { Router, RouterInfo } from '../../router/router.ts'
import { compact } from '../../schema/documents/compact.ts'
import {
  admitsUndefined,
  isNothing,
  isScalar,
  objectOf,
  presentOf,
  requiredKeysOf,
} from '../../schema/documents/structure.ts'
import type { Use } from '../../schema/documents/type-names.ts'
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

/** A procedure that Arri's format cannot say. Its types may also be keys of the extension's `definitions`. */
export interface ExtendedProcedure extends ProcedureDefinition {
  isTwoWay?: boolean
  inbound?: string
  body?: BodyOptions
  isRaw?: boolean
}

/** The document from which Arri's generators and `edgemux codegen` make clients. */
export interface AppDefinition {
  schemaVersion: '0.0.8'
  info: RouterInfo
  /** All that its procedures are offered over. Older definitions lack it. */
  transports?: string[]
  procedures: Record<string, ProcedureDefinition>
  definitions: Record<string, TypeDefinition>
  /** What only `edgemux codegen` reads. It stands apart, since other generators would make calls of it that fail. */
  edgemux?: { procedures: Record<string, ExtendedProcedure>; definitions: Record<string, TypeDefinition> }
}

/** Arri's clients write only scalars into a query string. Every procedure answers POST as well. */
function methodOf({ procedure, params }: Subject): Method {
  const fields = (params?.shape ? presentOf(params.shape) : []).flatMap((part) => [...(objectOf(part)?.fields ?? [])])
  return procedure.method === 'get' && !fields.every(([, field]) => isScalar(field.shape)) ? 'post' : procedure.method
}

/** What a procedure has that Arri's format cannot say, if anything. */
function extensionOf({ procedure: { inbound, body, raw } }: Subject): string | undefined {
  return inbound ? 'is two-way' : body ? 'takes a streamed body' : raw ? 'answers with a raw Response' : undefined
}

/** The format has no place for headers, so those that a call needs are named where a generated client shows them. */
function descriptionOf({ procedure, headers, warn }: Subject): string | undefined {
  const needed = requiredKeysOf(headers?.shape).join(', ')
  if (!needed) return procedure.description
  warn(`it needs headers that only its description can name (${needed}). Give them to the generated client`)
  return [procedure.description, `Needs these headers: ${needed}.`].filter(Boolean).join('\n\n')
}

const holdsValue = (use: Use | undefined): use is Use => !!use && !(use.shape && isNothing(use.shape))

/**
 * The Arri app definition of a router. Throws where two different types have one id.
 *
 * @example
 * await writeFile('app.json', JSON.stringify(toAppDefinition(router, { basePath: '/rpc' })))
 */
export function toAppDefinition(
  router: Router,
  options: DocumentOptions = {},
): AppDefinition & { transports: string[] } {
  const { subjects, names, basePath, warnOfNoResponse } = subjectsOf(router, options, 'App definition')
  const definitions = new Map<string, TypeDefinition>()
  const extendedTypes = new Map<string, TypeDefinition>()

  /** Adds the type of `use` to the definitions and gives its key, or warns of `loss` and gives nothing. */
  function define({ shape, side, name }: Use, path: string, subject: Subject, loss: string): string | undefined {
    const { warn } = subject
    const isExtended = !!extensionOf(subject)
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
    const isObject = !mayLack && !!(form.properties || form.mapping)
    const takesOthers = isExtended && path !== 'params' && !admitsUndefined(shape)
    if (!isObject && !takesOthers)
      return refuse(`${path} is not always an object with fields or a tagged union of such`)
    for (const text of warnings) warn(text)
    const id = (isObject ? form.metadata?.id : undefined) ?? names.claim(name)
    const types = isExtended ? extendedTypes : definitions
    if (!types.has(id)) types.set(id, { ...(isObject ? form : type), metadata: { id, ...form.metadata } })
    return id
  }

  function entriesOf(subject: Subject): [string, ExtendedProcedure][] {
    const { name, path, stream, deprecated, body, raw } = subject.procedure
    const transports = subject.procedure.transports.filter((transport) => transport !== 'mcp')
    const transport = transports.includes('http') ? 'http' : transports[0]
    if (!transport) return []

    let params: string | undefined
    if (holdsValue(subject.params)) {
      params = define(subject.params, 'params', subject, 'the procedure is left out')
      if (!params) return []
    }
    const extension = extensionOf(subject)
    if (extension) subject.warn(`it ${extension}, so only edgemux codegen makes a client for it`)
    const loss = `generated clients get no ${stream ? 'event data' : 'result'}`
    const definition = compact({
      path: basePath + path,
      transport,
      transports,
      method: transport === 'http' ? methodOf(subject) : undefined,
      params,
      response: holdsValue(subject.response) ? define(subject.response, 'response', subject, loss) : undefined,
      isEventStream: stream || undefined,
      isTwoWay: subject.inbound && true,
      inbound: subject.inbound && define(subject.inbound, 'inbound', subject, 'its inbound events have no type'),
      body: body && compact({ maxBytes: body.maxBytes, types: body.types && [...body.types] }),
      isRaw: raw || undefined,
      description: descriptionOf(subject),
      isDeprecated: deprecated ? true : undefined,
      deprecationNote: typeof deprecated === 'string' ? deprecated : undefined,
    })
    return [[name, definition]]
  }

  const proceduresOf = (some: Subject[]): Record<string, ExtendedProcedure> =>
    Object.fromEntries(mapByName(some, entriesOf).flat())
  const procedures = proceduresOf(subjects.filter((subject) => !extensionOf(subject)))
  const extended = proceduresOf(subjects.filter(extensionOf))
  const described = { ...procedures, ...extended }
  warnOfNoResponse(subjects.filter(({ procedure }) => Object.hasOwn(described, procedure.name)))
  const edgemux = {
    procedures: extended,
    definitions: Object.fromEntries([...extendedTypes].filter(([id]) => !definitions.has(id))),
  }
  const transports = [...new Set(Object.values(procedures).flatMap((procedure) => procedure.transports))].sort()
  return {
    schemaVersion: '0.0.8',
    info: { ...router.info },
    transports,
    procedures,
    definitions: Object.fromEntries(definitions),
    ...(Object.keys(extended).length > 0 && { edgemux }),
  }
}
