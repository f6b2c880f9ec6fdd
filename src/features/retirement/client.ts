import type { ClientFeature } from '../../client/client.ts'
import { LEAST_AGE, STEADY } from '../../client/timing.ts'
import type { LinkHost, LinkPart, Pending } from '../../client/ws/part.ts'
import { RpcError } from '../../messages/error.ts'
import { RETIRE, TAKEN } from '../../messages/headers.ts'
import type { Message } from '../../messages/message.ts'

/** How many sockets a call may outlive on its way. It may have started late on one, or met a stall. */
const MOST_OUTLIVED = 3

/** The requests that a link has given back, and how many were retired for their age while each was the next to arrive. */
const outlived = /* @__PURE__ */ new WeakMap<Pending, number>()

/** Moves to another socket when the server says so, and sends again there what this one has not taken. */
class Retirement implements LinkPart {
  readonly extension = 'retire'
  readonly #host: LinkHost
  /** The position of the first request that was no stream's. */
  #firstCall = Number.POSITIVE_INFINITY
  /** A call whose files leave anew. Calls that passed it could retire this link too, and so on for ever. */
  #resending: Pending | undefined

  constructor(host: LinkHost) {
    this.#host = host
  }

  get isHolding(): boolean {
    const resending = this.#resending
    if (resending && this.#host.pending[Number(resending.request.id)] !== resending) this.#resending = undefined
    return !!this.#resending
  }

  start(pending: Pending): void {
    if (pending.request.files && outlived.has(pending)) this.#resending = pending
  }

  sent(pending: Pending): void {
    if (!pending.request.credit && pending.position < this.#firstCall) this.#firstCall = pending.position
    if (pending !== this.#resending) return
    this.#resending = undefined
    // Later, since the messages behind it are still being gone through.
    queueMicrotask(() => this.#host.freed())
  }

  /** The server has acted on so many of our messages, and ignores the calls after them. */
  takeHeartbeat({ headers }: Message): boolean {
    const cause = headers?.[RETIRE]
    if (!cause) return false
    const host = this.#host
    const taken = Number(headers[TAKEN])
    const untaken = Object.values(host.pending).filter(({ position }) => position > taken)
    untaken.sort((a, b) => a.position - b.position)
    for (const [at, pending] of untaken.entries()) {
      host.withdraw(pending)
      outlived.set(pending, (outlived.get(pending) ?? 0) + (cause === 'age' && !at ? 1 : 0))
    }
    // A call that takes longer to send than a socket lives would start over for ever, and hold up the calls behind it.
    const hopeless = untaken[0] && outlived.get(untaken[0]) === MOST_OUTLIVED ? untaken.shift() : undefined
    const text = "takes longer to send than the server's retireAfter.ms: raise that, or use HTTP"
    hopeless?.receiver.error(new RpcError(408, `${hopeless.request.procedure} ${text}`))
    // Streams that use a socket up by opening would do the same to the next, so they stay, and the next is not hurried.
    host.handOver(untaken, this.#firstCall <= taken ? 0 : cause === 'age' ? LEAST_AGE : STEADY)
    return true
  }
}

/** Lets the server move the client to a new socket without failing a call, as for `retireAfter`. */
export const retirement = (): ClientFeature => ({ '~hooks': () => ({ link: (host) => new Retirement(host) }) })
