import { isError, RpcError } from '../../messages/error.ts'
import { deliberateCodeOf } from '../../router/failure.ts'
import { weighPlain } from '../core/plain.ts'

// How calls of actions travel to a room's object and back, several in a request.

export type ActionCall = [action: string, args: unknown[]]

/** An error as data. The platform would not carry its class, and one that it cannot carry would fail a whole request. */
export interface Thrown {
  name: string
  message: string
  stack?: string | undefined
  code?: number | undefined
  data?: unknown
  cause?: Thrown | undefined
}

export type Outcome = { result: unknown } | { thrown: Thrown }

/** A request to an object, and its answer, hold 32 MiB each. */
const MAX_VALUE_BYTES = 30_000_000
/** Calls, or their results, that weigh more than this take no others with them. */
export const BATCH_BYTES = 1_000_000

const notData = (path: string): string =>
  `${path} is not plain data. A room takes and gives objects, arrays, primitives, dates, maps, sets and bytes; for ` +
  'the rows of a query, call toArray()'

/** Checks that a value can travel or be stored whole, and returns about how many bytes it takes. */
export function weigh(value: unknown, what: string, limit = MAX_VALUE_BYTES): number {
  const bytes = weighPlain(value, what, notData)
  if (bytes > limit) throw new RpcError(413, `${what} is larger than ${limit} bytes`)
  return bytes
}

/** The name of an error that says so. */
export const NOT_DEPLOYED = 'NotDeployed'

/** For a while after a deploy, a Worker and an object may run different releases. Nothing has run, so a retry is safe. */
export function notDeployed(what: string): RpcError {
  const message = `${what} is not in the code that its object runs. A deploy may be under way: try again`
  return Object.assign(new RpcError(503, message), { name: NOT_DEPLOYED })
}

export function toThrown(error: unknown, causes = 4): Thrown {
  if (!isError(error))
    return { name: 'Error', message: `A room threw ${typeof error === 'string' ? error : typeof error}` }
  const code = deliberateCodeOf(error)
  const data = code === undefined ? undefined : (error as RpcError).data
  try {
    weigh(data, "An error's data")
  } catch (refusal) {
    return toThrown(refusal)
  }
  const cause = causes && error.cause !== undefined ? toThrown(error.cause, causes - 1) : undefined
  return { name: `${error.name}`, message: `${error.message}`, stack: error.stack, code, data, cause }
}

function toError({ name, message, stack, code, data, cause }: Thrown): Error {
  const options = cause && { cause: toError(cause) }
  if (code !== undefined) return Object.assign(new RpcError(code, message, data, options), { stack })
  return Object.assign(new Error(message, options), { name, stack })
}

/** How an object on edgemux 0.2.0 says that it lacks an action. It gives no code. */
const NO_ACTION = /^(The action ".*" of room "[\w.:-]+") does not exist$/

export function resultOf(outcome: Outcome): unknown {
  if (!('thrown' in outcome)) return outcome.result
  const [, what] = NO_ACTION.exec(outcome.thrown.message) ?? []
  throw what ? notDeployed(what) : toError(outcome.thrown)
}

interface Waiting {
  call: ActionCall
  bytes: number
  resolve(outcome: Outcome): void
  reject(error: unknown): void
}

/** Sends calls to a room. It may answer only the first of them, and has then not run the others. */
type Send = (calls: ActionCall[]) => Promise<Outcome[]>

/**
 * Gathers the calls that one turn makes to each key, so that they cost one request, one commit and one delivery. A batch
 * leaves in a microtask, so it never holds the calls of two requests.
 */
export class Batches {
  readonly #byEnv = new Map<unknown, Map<string, Waiting[]>>()

  /** `send` is used if the call is the first of its batch. */
  add(env: unknown, key: string, [action, given]: ActionCall, send: Send): Promise<Outcome> {
    const bytes = weigh(given, `${action}(arguments)`)
    // The caller may change them before the batch leaves.
    const call: ActionCall = [action, structuredClone(given)]
    const byKey = this.#byEnv.get(env) ?? new Map<string, Waiting[]>()
    const batch = byKey.get(key) ?? []
    if (!batch.length) {
      this.#byEnv.set(env, byKey.set(key, batch))
      queueMicrotask(() => {
        byKey.delete(key)
        if (!byKey.size) this.#byEnv.delete(env)
        void sendAll(batch, send)
      })
    }
    return new Promise((resolve, reject) => batch.push({ call, bytes, resolve, reject }))
  }
}

async function sendAll(batch: Waiting[], send: Send): Promise<void> {
  try {
    while (batch.length) {
      const calls: ActionCall[] = []
      let bytes = 0
      for (const waiting of batch) {
        calls.push(waiting.call)
        bytes += waiting.bytes
        if (bytes > BATCH_BYTES) break
      }
      const outcomes = await send(calls)
      for (const [at, { resolve }] of batch.splice(0, outcomes.length).entries()) resolve(outcomes[at] as Outcome)
    }
  } catch (error) {
    for (const { reject } of batch) reject(error)
  }
}
