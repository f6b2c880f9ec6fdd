// The hooks by which a feature takes part in a client's calls. docs/internals/architecture.md shows how to add one.
import type { Exchange, Message } from '../messages/message.ts'
import type { Warn } from './callbacks.ts'
import type { Plan } from './calls/plan.ts'
import type { ClientRequest, Dispatcher } from './dispatcher.ts'
import type { HttpPart } from './http/part.ts'
import type { WatchNetwork } from './network.ts'
import type { ClientOptions } from './options.ts'
import type { LinkHost, LinkPart } from './ws/part.ts'

/** What a transport or a feature knows of its client. */
export interface Setup {
  readonly options: ClientOptions
  readonly warn: Warn
}

/** A request whose reply is being read. */
export interface Answered {
  readonly message: ClientRequest
  readonly owner: { readonly signal: AbortSignal | undefined }
  readonly exchange: Exchange | undefined
}

export interface CallHooks {
  /** Sees each call that was given options, before its first attempt. */
  plan?(plan: Plan, given: object): void
  /** Writes params. Only the first feature that has this is asked, and every client has one. */
  write?(value: unknown): Pick<Message, 'body' | 'files'>
  /** Sees every request that is about to leave, and may throw to fail its call. For only some, set a plan's `~complete`. */
  request?(request: ClientRequest, plan: Plan, transport: string): void
  /** Completes a result or an event that is more than its JSON. Gives nothing for one that is not this feature's. */
  read?(reply: Message, json: unknown, answered: Answered): unknown
  /** Stands in front of a transport's dispatcher. */
  dispatcher?(dispatcher: Dispatcher, transport: string): Dispatcher
  watchNetwork?: WatchNetwork
  http?: HttpPart
  /** Makes its state in each socket. */
  link?(host: LinkHost): LinkPart
}
