import type { RpcError } from '../messages/error.ts'
import type { Call } from './call.ts'
import { DeclaredError } from './failure.ts'
import { callWithin } from './inner-call.ts'
import type { HandlerContext, Meta, MiddlewareContext } from './procedure.ts'

/** The argument of handlers and middleware. Each member is made when it is read, so a call pays for what it uses. */
export class Context implements HandlerContext, MiddlewareContext {
  readonly #call: Call
  readonly ctx: object
  readonly params: unknown
  declare next: MiddlewareContext['next']

  constructor(call: Call, ctx: object) {
    this.#call = call
    this.ctx = ctx
    this.params = call.params
    if (call.parts) for (const part of call.parts) part.extend?.(this)
  }

  /** For the parts of edgemux that an app hands its context to. */
  get '~call'(): Call {
    return this.#call
  }

  get env(): unknown {
    return this.#call.caller.env
  }

  get name(): string {
    return this.#call.entry.info.name
  }

  get meta(): Meta {
    return this.#call.entry.info.meta
  }

  get transport(): string {
    return this.#call.caller.transport
  }

  get clientVersion(): string | undefined {
    return this.#call.header('client-version')
  }

  get lastEventId(): string | undefined {
    return this.#call.lastEventId
  }

  get headers(): unknown {
    return this.#call.validHeaders
  }

  get signal(): AbortSignal {
    return this.#call.signal
  }

  get header(): HandlerContext['header'] {
    return (name) => this.#call.header(name.toLowerCase())
  }

  get setHeader(): HandlerContext['setHeader'] {
    return (name, value) => this.#call.setHeader(name.toLowerCase(), value)
  }

  get waitUntil(): HandlerContext['waitUntil'] {
    return (work) => this.#call.waitUntil(work)
  }

  get onEnd(): HandlerContext['onEnd'] {
    return (listener) => this.#call.onEnd(listener)
  }

  get call(): HandlerContext['call'] {
    return callWithin.bind(undefined, this.#call) as HandlerContext['call']
  }

  get fail(): <Code extends number>(code: Code, message: string, data?: unknown) => RpcError<Code> {
    return (code, message, data) => new DeclaredError(code, message, data)
  }
}
