// The hooks by which a feature takes part in the HTTP adapter.
import type { Context } from 'hono'
import type { StatusCode } from 'hono/utils/http-status'
import type { Attached } from '../../messages/bytes/attached.ts'
import type { Message } from '../../messages/message.ts'
import type { RpcRequest } from '../../router/adapter.ts'
import type { Limits } from '../../router/limits.ts'
import type { Match } from './routes.ts'

/** A request that has been let in, and the procedure that it is for. */
export interface Admitted {
  c: Context
  /** As it was routed, in upper case. */
  method: string
  match: Match
  limits: Limits
  /** Calls the procedure with these params, and gives its response. */
  call(params: RpcRequest): Response | Promise<Response>
}

export interface HttpFeature {
  /** Takes a request whose params are neither JSON nor a plain query. Gives nothing for any other. */
  serve?(admitted: Admitted): Response | Promise<Response> | undefined
  /** Whether `respond` would send these files of a result as bytes. */
  carriesFiles?(c: Context, files: readonly Attached[]): boolean
  /** The response for a reply that is more than JSON. Gives nothing for any other. */
  respond?(c: Context, reply: Message, status: StatusCode): Response | undefined
}
