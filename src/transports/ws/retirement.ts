import type { RetireCause } from '../../messages/headers.ts'
import { MAX_DELAY, type Schedule } from '../../router/timers.ts'
import type { RetireAfter } from './options.ts'

/** How many milliseconds a connection that is to be closed waits for the answers that it owes. */
const DRAIN_TIME = 5000

export function checkRetireAfter(given: RetireAfter = {}): void {
  const isValid = ([name, value]: [string, number | undefined]): boolean =>
    (name === 'calls' || name === 'ms') &&
    (value === undefined || (Number.isInteger(value) && value > 0 && value <= MAX_DELAY))
  if (typeof given !== 'object' || !given || !Object.entries(given).every(isValid)) {
    throw new TypeError(`retireAfter takes { calls, ms }, each a whole number from 1 to ${MAX_DELAY}`)
  }
}

export interface RetirementOwner {
  /** Tells the peer to use another socket. Returns false for a peer that cannot be told. */
  announce(cause: RetireCause): boolean
  awaitsAnswer(): boolean
  close(code: number, reason: string): void
}

type State =
  | { name: 'serving' }
  /** The peer has been told. It sends its later calls elsewhere, and closes this socket when it is done with it. */
  | { name: 'retired' }
  /** The peer will learn from a close, once its calls are answered. So will the calls and streams in `silenced`. */
  | { name: 'draining'; silenced: Set<string> }
  | { name: 'closed' }

/** Decides when a connection has served long enough, and gets its peer to open another. */
export class Retirement {
  readonly #owner: RetirementOwner
  readonly #schedule: Schedule
  #state: State = { name: 'serving' }
  #isDismissed = false
  #callsLeft = Number.POSITIVE_INFINITY
  /** That of its age while it serves, and that of `DRAIN_TIME` while it drains. */
  #cancelTimer: (() => void) | undefined

  constructor(owner: RetirementOwner, schedule: Schedule) {
    this.#owner = owner
    this.#schedule = schedule
  }

  get isRetired(): boolean {
    return this.#state.name === 'retired'
  }

  /** Whether it is to take nothing more, not even a notification. */
  get isDismissed(): boolean {
    return this.#isDismissed
  }

  start({ calls, ms }: RetireAfter = {}): void {
    if (calls) this.#callsLeft = calls
    if (ms) this.#cancelTimer = this.#schedule(() => this.retire('age'), ms)
  }

  countCall(): void {
    if (--this.#callsLeft === 0) this.retire('calls')
  }

  retire(cause: RetireCause): void {
    if (this.#state.name !== 'serving') return
    if (this.#owner.announce(cause)) this.#enter({ name: 'retired' })
    else this.#drain()
  }

  /** Closes the socket once its calls are answered, whether or not the peer would leave by itself. */
  dismiss(cause: RetireCause): void {
    this.#isDismissed = true
    this.retire(cause)
    if (this.isRetired) this.#drain()
  }

  /** Has the end of a call or stream reach the peer as the close of its socket, in place of a reply. */
  silence(id: string): void {
    if (this.#state.name === 'serving') this.#drain()
    if (this.#state.name === 'draining') this.#state.silenced.add(id)
  }

  isSilenced(id: string): boolean {
    return this.#state.name === 'draining' && this.#state.silenced.has(id)
  }

  closeIfDrained(): void {
    if (this.#state.name === 'draining' && !this.#owner.awaitsAnswer()) this.#close()
  }

  stop(): void {
    this.#enter({ name: 'closed' })
  }

  #drain(): void {
    this.#enter({ name: 'draining', silenced: new Set() })
    try {
      this.#cancelTimer = this.#schedule(() => this.#close(), DRAIN_TIME)
    } catch {
      // With no timer to be had, the wait would have no end. The close fails the calls that are under way.
      this.#close()
    }
    // Later, since a call that is being dispatched may be about to reply.
    queueMicrotask(() => this.closeIfDrained())
  }

  #close(): void {
    this.#owner.close(1012, 'Reconnect, and reopen any streams')
  }

  #enter(state: State): void {
    this.#cancelTimer?.()
    this.#state = state
  }
}
