import { inThisContext } from './async-context.ts'

export type Outcome = 'success' | 'failure' | 'cancelled'

/** What `onEnd` is told of a call or a stream. */
export interface Ending {
  /** `cancelled` where the caller left, or a stream reached its `maxAge` or was revoked. */
  readonly outcome: Outcome
  /** The code that a failure gave the caller. */
  readonly code: number | undefined
  /** What was thrown, whole, behind a failure. */
  readonly error: unknown
  /** How many events a stream sent. */
  readonly events: number
  /** The validated params, if the call got that far. */
  readonly params: unknown
  /** Whether a subscription goes on in a socket object, which may hibernate and forget this call's listeners. */
  readonly parked: boolean
}

/** Tells each listener of one call its ending, once, in the asynchronous context in which it was added. */
export class EndListeners {
  readonly #waitUntil: (work: Promise<unknown>) => void
  readonly #waiting: ((ending: Ending) => Promise<unknown>)[] = []
  #ending: Ending | undefined

  constructor(waitUntil: (work: Promise<unknown>) => void) {
    this.#waitUntil = waitUntil
  }

  add(listener: (ending: Ending) => unknown): void {
    if (typeof listener !== 'function') throw new TypeError('onEnd takes a function')
    // The innermost first, as with `finally`.
    this.#waiting.unshift(inThisContext(listener))
    if (this.#ending) this.tell(this.#ending)
  }

  tell(ending: Ending): void {
    this.#ending ??= ending
    for (const listener of this.#waiting.splice(0)) this.#waitUntil(listener(this.#ending))
  }
}
