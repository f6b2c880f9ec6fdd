import { isError } from '../messages/error.ts'
import type { Call } from './call.ts'
import { Context } from './context.ts'
import { isBodiless } from './http-options.ts'
import type { Passed } from './procedure.ts'
import { type ReplyBody, writeReplyBody } from './reply-body.ts'

/** Each step returns a promise only where it had to wait, so a synchronous procedure is answered within `dispatch`. */
type Step = ReplyBody | Promise<ReplyBody>

const PASSED = {} as Passed<never>

/** Takes a call through its middleware, params, handler and response, and replies. */
export function run(call: Call): void {
  let body: Step
  try {
    body = enter(call, 0, call.caller.ctx ?? {})
  } catch (error) {
    return void call.fail(error)
  }
  if (!(body instanceof Promise)) return void call.answer(body)
  const settled = body.then(
    (written) => call.answer(written),
    (error) => call.fail(error),
  )
  call.follow(settled)
}

function enter(call: Call, depth: number, ctx: object): Step {
  if (call.ended) return undefined
  if (depth !== call.entry.readsAt) return advance(call, depth, ctx)
  if (call.parts) for (const part of call.parts) part.admit?.()
  const headers = call.entry.readHeaders?.(call)
  return headers instanceof Promise ? headers.then((valid) => read(call, ctx, valid)) : read(call, ctx, headers)
}

function read(call: Call, ctx: object, headers: unknown): Step {
  call.validHeaders = headers
  const params = call.entry.read(call.request, call.settings.limits.maxDepth)
  return params instanceof Promise ? params.then((valid) => accept(call, ctx, valid)) : accept(call, ctx, params)
}

function accept(call: Call, ctx: object, params: unknown): Step {
  if (call.ended) return undefined
  call.params = params
  return advance(call, call.entry.readsAt, ctx)
}

const advance = (call: Call, depth: number, ctx: object): Step =>
  depth < call.entry.middleware.length ? passMiddleware(call, depth, ctx) : handle(call, ctx)

/**
 * Middleware may replace a failure with its own, but cannot turn one into a success. Most of what a middleware costs is
 * promises, so this makes as few as it can.
 */
async function passMiddleware(call: Call, depth: number, ctx: object): Promise<ReplyBody> {
  /** How the rest of the call stands. */
  let rest = 'unbegun' as 'unbegun' | 'running' | 'done' | 'failed'
  let passed: Promise<Passed<never>> | undefined
  let body: ReplyBody
  let twice: Error | undefined

  function succeed(written: ReplyBody): Passed<never> {
    rest = 'done'
    body = written
    return PASSED
  }

  function fail(error: unknown): never {
    rest = 'failed'
    // The middleware need not wait for it.
    passed?.catch(() => {})
    throw error
  }

  const context = new Context(call, ctx)
  context.next = (added?: object) => {
    if (rest !== 'unbegun') {
      twice = misuse(call, 'called next() twice')
      return handled(Promise.reject(twice))
    }
    rest = 'running'
    const step = attempt(call, depth + 1, added ? { ...ctx, ...added } : ctx)
    passed = step instanceof Promise ? step.then(succeed, fail) : Promise.resolve(succeed(step))
    return passed
  }

  try {
    const returned = await call.entry.middleware[depth]?.(context)
    if (isError(returned)) throw returned
    if (twice) throw twice
  } catch (error) {
    if (rest === 'running') call.abort()
    throw error
  }
  if (rest === 'unbegun') throw misuse(call, 'returned without calling next()')
  if (rest !== 'done') await passed
  return body
}

const misuse = (call: Call, what: string): Error => new TypeError(`A middleware of ${call.entry.info.name} ${what}`)

function handled(failure: Promise<never>): Promise<never> {
  failure.catch(() => {})
  return failure
}

/** As `enter`, with a rejection in place of a throw. */
function attempt(call: Call, depth: number, ctx: object): Step {
  try {
    return enter(call, depth, ctx)
  } catch (error) {
    return Promise.reject(error)
  }
}

function handle(call: Call, ctx: object): Step {
  if (call.parts) for (const part of call.parts) part.start?.()
  const result = call.entry.handler(new Context(call, ctx))
  if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function') return respond(call, result)
  return Promise.resolve(result).then((value) => respond(call, value))
}

function respond(call: Call, result: unknown): Step {
  // As `return fail(...)` would otherwise be a success.
  if (isError(result)) throw result
  const { name, stream, status } = call.entry.info
  if (stream) return void call.holdSource(result)
  if (call.parts) for (const part of call.parts) if (part.write) return part.write(result)
  if (call.ended) return undefined
  const body = writeReplyBody(call.entry.response, result, call.caller)
  if (!isBodiless(status)) return body
  return Promise.resolve(body).then((written) => {
    if (written !== undefined) throw new TypeError(`${name} has a result, which a ${status} cannot carry`)
    return written
  })
}
