import { isError } from '../messages/error.ts'
import type { Call } from './call.ts'
import { Context } from './context.ts'
import { isBodiless } from './http-options.ts'
import type { Passed } from './procedure.ts'
import { rawResponseOf } from './raw.ts'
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
  // A body that fails ends its call at once, and the handler may still have a half-stored file to remove.
  if (call.requestBody) call.waitUntil(settled)
}

function enter(call: Call, depth: number, ctx: object): Step {
  if (call.ended) return undefined
  if (depth < call.entry.middleware.length) return passMiddleware(call, depth, ctx)
  call.requestBody?.check()
  const headers = call.entry.readHeaders?.(call)
  return headers instanceof Promise ? headers.then((valid) => read(call, ctx, valid)) : read(call, ctx, headers)
}

function read(call: Call, ctx: object, headers: unknown): Step {
  call.validHeaders = headers
  const params = call.entry.read(call.request, call.settings.limits.maxDepth)
  return params instanceof Promise ? params.then((valid) => handle(call, ctx, valid)) : handle(call, ctx, params)
}

/** Middleware may replace a failure with its own, but cannot turn one into a success. */
async function passMiddleware(call: Call, depth: number, ctx: object): Promise<ReplyBody> {
  const misuse = (what: string): Error => new TypeError(`A middleware of ${call.entry.info.name} ${what}`)
  let rest: Promise<ReplyBody> | undefined
  let settled = false
  let twice: Error | undefined

  const context = new Context(call, ctx)
  context.next = (added?: object) => {
    if (rest) twice = misuse('called next() twice')
    rest ??= (async () => enter(call, depth + 1, added ? { ...ctx, ...added } : ctx))()
    const passed = twice ? Promise.reject(twice) : rest.then(() => PASSED)
    // This also handles the rejection, for a middleware that does not wait for it.
    const settle = (): void => {
      settled = true
    }
    passed.then(settle, settle)
    return passed
  }

  try {
    const returned = await call.entry.middleware[depth]?.(context)
    if (isError(returned)) throw returned
    if (twice) throw twice
  } catch (error) {
    if (rest && !settled) call.abort()
    throw error
  }
  if (!rest) throw misuse('returned without calling next()')
  return rest
}

function handle(call: Call, ctx: object, params: unknown): Step {
  if (call.ended) return undefined
  call.params = params
  call.inbound?.open()
  const result = call.entry.handler(new Context(call, ctx, params))
  if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function') return respond(call, result)
  return Promise.resolve(result).then((value) => respond(call, value))
}

function respond(call: Call, result: unknown): Step {
  // As `return fail(...)` would otherwise be a success.
  if (isError(result)) throw result
  const { name, stream, raw, status } = call.entry.info
  if (result !== undefined && isBodiless(status))
    throw new TypeError(`${name} has a result, which a ${status} cannot carry`)
  if (stream) call.holdSource(result)
  else if (raw) call.holdResponse(rawResponseOf(result, name))
  else if (!call.ended) return writeReplyBody(call.entry.response, result, call.caller)
  return undefined
}
