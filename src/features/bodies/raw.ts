import type { Message } from '../../messages/message.ts'
import type { Call } from '../../router/call.ts'
import type { Outcome } from '../../router/ending.ts'
import type { CallPart } from '../../router/feature.ts'
import type { ReplyBody } from '../../router/reply-body.ts'

/** Takes what a raw procedure returned, as a copy whose headers can be changed. */
function rawResponseOf(result: unknown, name: string): Response {
  const response = result as Response | undefined
  // Not by its class, since some hosts put one of their own in place of the global.
  if (typeof response?.arrayBuffer !== 'function' || typeof response.status !== 'number') {
    throw new TypeError(`${name} is raw, so its handler must return a Response`)
  }
  if (response.bodyUsed) throw new TypeError(`${name} returned a Response whose body has been read`)
  return new Response(response.body, response)
}

/** Lets go of whatever feeds a response that nobody will read. */
export function dropResponse(response: Response | undefined): void {
  response?.body?.cancel().catch(() => {})
}

/** Holds what a raw procedure's handler returned, since middleware may yet fail the call. */
export class RawResponse implements CallPart {
  readonly #call: Call
  #response: Response | undefined

  constructor(call: Call) {
    this.#call = call
  }

  write(result: unknown): ReplyBody {
    this.#response = rawResponseOf(result, this.#call.entry.info.name)
    if (this.#call.ended) dropResponse(this.#response)
    return { raw: this.#response }
  }

  end(_outcome: Outcome, reply: Message | undefined): void {
    if (!reply?.raw) return void dropResponse(this.#response)
    for (const [name, value] of Object.entries(reply.headers ?? {})) reply.raw.headers.set(name, value)
    reply.headers = undefined
  }
}
