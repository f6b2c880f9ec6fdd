import { sizeOf } from '../messages/bytes/attached.ts'
import { RpcError } from '../messages/error.ts'
import { TRANSPORTS } from '../messages/headers.ts'
import type { Message, MessageHeaders } from '../messages/message.ts'
import { clip, exceedsBytes } from '../messages/text.ts'
import type { Caller, Dispatched, RpcRequest, Snapshot } from './adapter.ts'
import { aroundCall } from './async-context.ts'
import { Call, type RouterFeature, type Settings } from './call.ts'
import { type ContractGroup, checkContract } from './contract.ts'
import { Entries, type Entry } from './entries.ts'
import { type ErrorSite, type Failure, failureOf, reporterOf } from './failure.ts'
import { failureReply } from './failure-reply.ts'
import { type Limits, limitsOf, overLimit } from './limits.ts'
import { run } from './pipeline.ts'
import type { App, Middleware, Table } from './procedure.ts'
import { type ProcedureInfo, rowsOf } from './table.ts'

/** What descriptions and the explorer say of the API as a whole. */
export interface RouterInfo {
  title?: string
  description?: string
  version?: string
}

/** The options of `createRouter`. */
export interface RouterOptions<A extends App = App, Transport = string, Contract = unknown> {
  info?: RouterInfo
  /** The transports of procedures that name none. Default: `http` and `ws`. */
  defaultTransport?: Transport | readonly Transport[]
  /** Runs first, for every call on every transport. */
  middleware?: readonly Middleware<A['Bindings'], NonNullable<A['Context']>>[]
  /** Gets the error behind every failure from 500 to 599, and any that no reply can carry. Default: `console.error`. */
  onError?: (error: unknown, site: ErrorSite) => unknown
  /** Milliseconds between heartbeats, or 0 for none. Default 20,000. */
  heartbeatInterval?: number
  limits?: Partial<Limits>
  /** The procedures and groups to prepare and compile at start-up. Default: the first 32. Others wait for their first call. */
  compile?: 'all' | readonly string[]
  /** Sends stacks to callers. */
  debug?: boolean
  /** Procedures that the table must implement. */
  contract?: Contract
}

type AppsOf<T> = T extends { '~app': infer A } ? A : { [K in keyof T]: AppsOf<T[K]> }[keyof T]
type Needs<A, Key extends keyof App> = A extends { [K in Key]: infer Needed } ? (needed: Needed) => void : never
type AllOf<Takers> = [Takers] extends [(needed: infer All) => void] ? All : never

/** What the procedures of a table ask for between them, in the types that they gave `createRpc`. */
export interface AppOf<T> {
  Bindings: AllOf<Needs<AppsOf<T>, 'Bindings'>>
  Context: AllOf<Needs<AppsOf<T>, 'Context'>> & object
}

/** A table of procedures, ready to be served by any adapter. */
export interface Router<T = unknown, Transport = string> {
  readonly '~table': T
  readonly '~transport': Transport
  readonly procedures: readonly ProcedureInfo[]
  readonly info: RouterInfo
  readonly limits: Limits
  readonly heartbeatInterval: number
  /**
   * Prepares every procedure now, and throws for a schema that its first call would fail on.
   *
   * @example
   * test('every procedure can be served', () => router.check())
   */
  check(): void
  /**
   * Runs one call, and gives its replies to `caller.send`. Never throws.
   *
   * @example
   * const call = router.dispatch(decodeMessage(text), { transport: 'port', send: (reply) => post(encodeMessage(reply)) })
   */
  dispatch(request: RpcRequest, caller: Caller): Dispatched
  /** Goes on with a stream from its snapshot, without running its middleware or handler again. */
  restore(snapshot: Snapshot, source: AsyncIterable<unknown>, caller: Caller): Dispatched
  /** The `FAILURE` for an error in an adapter. Anything but an `RpcError` or an `HTTPException` becomes a 500. */
  failure(error: unknown, site?: ErrorSite): Message
  /**
   * Gives `onError` an error in an adapter that no reply will carry. Never throws.
   *
   * @example
   * port.onmessageerror = () => router.report(new Error('A message could not be read'), { transport: 'port' })
   */
  report(error: unknown, site?: ErrorSite): void
  /** As `failure`, for an adapter that writes the failure in a form of its own. */
  '~failureOf'(error: unknown, site: ErrorSite): Failure
  /** The middleware and the handler of a procedure. */
  '~functionsOf'(name: string): readonly unknown[] | undefined
}

const REFUSED: Dispatched = { ended: true, cancel() {}, grant() {}, snapshot: () => undefined }

/** A router with only the features that it is given. */
export function createBaseRouter(
  table: Table,
  options: RouterOptions,
  features: readonly RouterFeature[],
): Omit<Router, '~table' | '~transport'> {
  const { info = {}, heartbeatInterval = 20_000, debug = false, onError = logError, contract } = options
  if (!Number.isInteger(heartbeatInterval) || heartbeatInterval < 0 || heartbeatInterval >= 2 ** 30) {
    throw new TypeError('heartbeatInterval must be a whole number of milliseconds, or 0 for none')
  }
  const limits = limitsOf(options.limits)
  const rows = rowsOf(table, {
    transport: options.defaultTransport ?? ['http', 'ws'],
    middleware: options.middleware ?? [],
    features,
  })
  const procedures = rows.map((row) => row.info)
  if (contract) checkContract(contract as ContractGroup, procedures)

  const entries = new Entries(rows, features)
  entries.prepare(options.compile)

  const settings: Settings = {
    limits,
    debug,
    report: reporterOf(onError),
    entryFor: (procedure) => entries.find(procedure?.['~definition']),
    runWithin(outer, entry, request, caller) {
      const call = new Call(settings, entry, request, caller, outer)
      run(call)
      return call
    },
  }

  /** Throws where a request cannot be a call of this procedure. */
  function checkFit({ info, uses }: Entry, request: RpcRequest): void {
    if (uses.length || request.headers || request.upload) {
      for (const feature of features) {
        const misfit = feature.misfit(info, request)
        if (misfit) throw new RpcError(400, `${info.name} ${misfit}`)
      }
    }
    if (exceedsBytes(request.query ?? request.body ?? '', limits.maxBodyBytes - sizeOf(request.files))) {
      throw overLimit('maxBodyBytes', limits)
    }
  }

  function notOffered({ info }: Entry, transport: string): RpcError {
    const lacking = features.map((feature) => feature.lacking(info, transport)).find(Boolean)
    const why = lacking ? `, which cannot carry ${lacking}` : ''
    return new RpcError(405, `${info.name} is not offered over ${transport}${why}: use ${info.transports.join(', ')}`)
  }

  /** The call, unless it was refused before anything ran. */
  function admit(request: RpcRequest, caller: Caller): Call | undefined {
    const { procedure = '', id } = request
    const { transport } = caller
    let headers: MessageHeaders | undefined
    try {
      const entry = entries.get(procedure)
      if (!entry) throw new RpcError(404, `There is no procedure "${clip(procedure)}"`)
      if (!entry.info.transports.includes(transport)) {
        headers = { [TRANSPORTS]: entry.info.transports.join(', ') }
        throw notOffered(entry, transport)
      }
      checkFit(entry, request)
      return new Call(settings, entry, request, caller)
    } catch (error) {
      return void caller.send(failureReply(failureOf(error, settings, { name: procedure, transport }), { id, headers }))
    }
  }

  return {
    procedures,
    info,
    limits,
    heartbeatInterval,
    check: () => entries.prepare('all'),
    failure: (error, site = {}) => failureReply(failureOf(error, settings, site)),
    report: (error, site = {}) => void settings.report(error, site),
    '~failureOf': (error, site) => failureOf(error, settings, site),
    '~functionsOf'(name) {
      const row = entries.rowOf(name)
      return row && [...row.middleware, row.definition.handler]
    },
    dispatch(request, caller) {
      const call = admit(request, caller)
      if (call) aroundCall(caller.env, run, call)
      return call ?? REFUSED
    },
    restore(snapshot, source, caller) {
      const call = admit(snapshot, caller)
      if (!call) {
        void source[Symbol.asyncIterator]().return?.()
        return REFUSED
      }
      call.restore(snapshot, source)
      return call
    },
  }
}

function logError(error: unknown, { name }: ErrorSite): void {
  console.error(name ? `Procedure ${name} failed:` : 'edgemux:', error)
}
