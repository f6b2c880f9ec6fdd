import { RETIRE, type RetireCause, TAKEN } from '../../messages/headers.ts'
import type { Message } from '../../messages/message.ts'
import { MAX_DELAY } from '../../router/timers.ts'
import type { ConnectionFeature, ConnectionPart, PartHost } from '../../transports/ws/feature.ts'
import type { RetireAfter } from '../../transports/ws/options.ts'

/** Decides when a connection has served long enough, and moves a peer that can be told without losing a call. */
class Retirement implements ConnectionPart {
  readonly #host: PartHost
  readonly #ms: number | undefined
  #callsLeft: number
  /** Whether the peer has been told. It sends its later calls elsewhere, and closes this socket when it is done with it. */
  #isRetired = false
  #cancelTimer: (() => void) | undefined

  constructor(host: PartHost, { calls = Number.POSITIVE_INFINITY, ms }: RetireAfter) {
    this.#host = host
    this.#ms = ms
    this.#callsLeft = calls
  }

  /** The count of messages that it rests on is lost in hibernation. */
  get extension(): string | undefined {
    return this.#host.hibernates ? undefined : 'retire'
  }

  open(): void {
    if (this.#ms) this.#cancelTimer = this.#host.schedule(() => this.#host.retire('age'), this.#ms)
  }

  takeCall({ id }: Message): boolean {
    // The peer sends this again on its next socket. It keeps no notification, so those run here or never.
    if (this.#isRetired) return id !== undefined
    if (--this.#callsLeft === 0) this.#host.retire('calls')
    return false
  }

  retire(cause: RetireCause): boolean {
    const host = this.#host
    if (this.#isRetired || !host.hasAgreed('retire')) return this.#isRetired
    host.writer.send({ type: 'HEARTBEAT', headers: { [RETIRE]: cause, [TAKEN]: `${host.reader.count}` } })
    this.#isRetired = true
    return true
  }

  close(): void {
    this.#cancelTimer?.()
  }
}

export function retirementAfter(given: RetireAfter = {}): ConnectionFeature {
  const isValid = ([name, value]: [string, number | undefined]): boolean =>
    (name === 'calls' || name === 'ms') &&
    (value === undefined || (Number.isInteger(value) && value > 0 && value <= MAX_DELAY))
  if (typeof given !== 'object' || !given || !Object.entries(given).every(isValid)) {
    throw new TypeError(`retireAfter takes { calls, ms }, each a whole number from 1 to ${MAX_DELAY}`)
  }
  return (host) => new Retirement(host, given)
}
