import type { ClientOptions } from './options.ts'

export type Timer = ReturnType<typeof setTimeout> | undefined

/** `setTimeout` fires at once when given more. */
export const MAX_DELAY = 2 ** 31 - 1

/** A socket or a stream that has stayed up for this many milliseconds starts its backoff afresh. */
export const STEADY = 5000

/** A stream or a socket that is too old in fewer milliseconds is reopening in a loop, and is slowed down. */
export const LEAST_AGE = 50

/** `setTimeout` for a limit, which is none where it is absent, 0 or longer than a timer holds. */
export function setLimit(ms: number | undefined, expire: () => unknown): Timer {
  return ms && ms > 0 && ms <= MAX_DELAY ? setTimeout(expire, ms) : undefined
}

/** The wait after so many setbacks in a row. Jitter keeps the clients of a restarted server from returning at once. */
export function backoffOf({ backoff }: ClientOptions, setbacks: number): number {
  const { min = 250, max = 10_000 } = backoff ?? {}
  return Math.min(max, min * 2 ** Math.min(setbacks, 64)) * (1 - Math.random() / 2)
}

export const connectTimeoutOf = (options: ClientOptions): number => options.connectTimeout ?? 10_000

/** Notices a link that has gone silent. Each method replaces the wait before it. */
export class Watchdog {
  readonly #onDead: () => void
  readonly #onQuiet: (() => void) | undefined
  #timer: Timer

  constructor(onDead: () => void, onQuiet?: () => void) {
    this.#onDead = onDead
    this.#onQuiet = onQuiet
  }

  expectWithin(ms: number | undefined): void {
    this.stop()
    this.#timer = setLimit(ms, this.#onDead)
  }

  /** Waits for two intervals. They are two timers, so that one that was held up cannot alone end a link. */
  expectHeartbeat(interval: number | undefined): void {
    this.stop()
    this.#timer = setLimit(interval, () => {
      this.expectWithin(interval)
      this.#onQuiet?.()
    })
  }

  stop(): void {
    clearTimeout(this.#timer)
  }
}
