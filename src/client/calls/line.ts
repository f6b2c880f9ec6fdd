import type { Warn } from '../callbacks.ts'
import { setLimit, type Timer } from '../timing.ts'

/** An attempt's place in the line. */
export interface Place {
  readonly name: string
  /** `preparing` while its headers and interceptors run, `ready` while it waits its turn, and then `gone`. */
  state: 'preparing' | 'ready' | 'gone'
  /** What it sends at its turn. An interceptor may make several requests. */
  readonly sends: (() => void)[]
  next: Place | undefined
}

/**
 * Lets requests leave in the order in which they were made, however long their headers and interceptors take.
 *
 * Those may themselves wait for a later call, such as one that refreshes a token, and each would then wait for the other.
 * So a call that is made while one of them runs stands in no line. One made after an `await` cannot be told from any
 * other, so no call waits for longer than `patience`.
 */
export class Line {
  readonly #patience: number
  readonly #warn: Warn
  #first: Place | undefined
  #last: Place | undefined
  /** How many places are `ready`. */
  #held = 0
  #timer: Timer
  #isInHook = false

  constructor(patience: number, warn: Warn) {
    this.#patience = patience
    this.#warn = warn
  }

  get isEmpty(): boolean {
    return !this.#first
  }

  get isInHook(): boolean {
    return this.#isInHook
  }

  /** `undefined` for a call that stands in no line. */
  join(name: string): Place | undefined {
    if (this.#isInHook || !this.#patience) return undefined
    const place: Place = { name, state: 'preparing', sends: [], next: undefined }
    if (this.#last) this.#last.next = place
    else this.#first = place
    this.#last = place
    return place
  }

  /** Runs a `headers` function or an interceptor. */
  runHook<T>(hook: () => T): T {
    const wasInHook = this.#isInHook
    this.#isInHook = true
    try {
      return hook()
    } finally {
      this.#isInHook = wasInHook
    }
  }

  /** Calls `send` once all ahead of the place have gone. */
  atTurn(place: Place, send: () => void): void {
    if (place.state === 'gone') return void send()
    if (place.state === 'preparing') this.#held++
    place.state = 'ready'
    place.sends.push(send)
    this.#advance()
  }

  /** Gives a place up. Those behind it go a moment later, since they may be about to be cancelled too. */
  leave(place: Place | undefined): void {
    if (!place || place.state === 'gone') return
    if (place.state === 'ready') this.#held--
    place.state = 'gone'
    queueMicrotask(() => this.#advance())
  }

  #advance(): void {
    const before = this.#first
    while (this.#first && this.#first.state !== 'preparing') {
      const place = this.#first
      this.#first = place.next
      // A stream keeps its attempt, which would otherwise keep every later place.
      place.next = undefined
      if (!this.#first) this.#last = undefined
      if (place.state === 'gone') continue
      place.state = 'gone'
      this.#held--
      for (const send of place.sends) send()
    }
    if (this.#first !== before || !this.#held) {
      clearTimeout(this.#timer)
      this.#timer = undefined
    }
    if (this.#held) this.#timer ??= setLimit(this.#patience, () => this.#overtake())
  }

  /** Takes their places from all that hold up a request which is ready. */
  #overtake(): void {
    this.#warn(`Later calls went ahead of ${this.#first?.name}, whose headers or interceptors outlasted orderTimeout`)
    let ahead = this.#held
    for (let place = this.#first; place && ahead; place = place.next) {
      if (place.state === 'ready') ahead--
      else place.state = 'gone'
    }
    this.#advance()
  }
}
