// The hooks by which a feature takes part in a router and its calls. docs/internals/architecture.md shows how to add one.
import type { Message } from '../messages/message.ts'
import type { RpcRequest } from './adapter.ts'
import type { Outcome } from './ending.ts'
import type { ProcedureOptions } from './procedure.ts'
import type { ReplyBody } from './reply-body.ts'

/** `Info` is a procedure's row in the table, and `Call` one of its calls. */
export interface FeatureOf<Info, Call> {
  /** What a transport would have to carry for this procedure and cannot, such as `its body`. */
  lacking(options: ProcedureOptions, transport: string): string | undefined
  /** Throws at start-up for options that are wrong, or do not go together. */
  check(info: Info): void
  /** Why a request does not fit its procedure, in words that follow the procedure's name. It sees every request but one of bare params to a procedure that uses no feature. */
  misfit(info: Info, request: RpcRequest): string | undefined
  /** Gives nothing for a procedure that does not use the feature, whose calls then pay nothing for it. */
  prepare(info: Info): UseOf<Call> | undefined
}

/** A feature as one procedure uses it. */
export interface UseOf<Call> {
  /** Whether its calls may go on for as long as a stream does. */
  lasts?: boolean
  /** Why a handler cannot `call` it, if so. */
  notWithin?: string | undefined
  begin(call: Call): CallPart
}

/** A feature's state in one call. Its methods are listed in the order in which they run. */
export interface CallPart {
  /** Adds to the argument of a middleware or the handler. */
  extend?(context: object): void
  /** The params are about to be read. It may throw to fail the call. */
  admit?(): void
  /** The params are valid, and the handler is next. */
  start?(): void
  /** Takes a message that the caller sends while the call runs. */
  post?(message: Message): void
  /** Writes the handler's result, in place of the procedure's `response`. */
  write?(result: unknown): ReplyBody
  /** The call has ended, and `reply` is about to be sent. */
  end?(outcome: Outcome, reply: Message | undefined): void
  /** The call's signal has fired. */
  abort?(): void
  /** Whether it has broken something that the handler was using, so that the handler's own error is no news. */
  readonly hasBroken?: boolean
}
