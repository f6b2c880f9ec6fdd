import { isError } from '../messages/error.ts'
import { PAST_MAX_AGE } from '../messages/headers.ts'
import type { Caller, Snapshot } from './adapter.ts'
import { inThisContext } from './async-context.ts'
import type { Entry } from './entries.ts'
import { hasId } from './events.ts'
import { lengthOf, type ReplyBody, writeEvent } from './reply-body.ts'
import { OPEN, PlannedInterruption, type Puller, pull, type Resumable } from './source.ts'
import { MAX_DELAY, ownTimer, type Schedule } from './timers.ts'

/**
 * How much a stream sends before it lets the event loop turn, in characters, with each event counted as 256 more. A
 * generator that never waits would otherwise keep out every other message, its own `CLOSE` too.
 */
const BURST = 192 * 1024
const EVENT_COST = 256

const UNLIMITED = Number.POSITIVE_INFINITY

/**
 * - `empty`: the handler has not returned a source yet.
 * - `holding`: it has, and middleware may still refuse the call.
 * - `starting`: the source is opened or read, and a failure is still that of the request itself.
 * - `flowing`: the caller knows that the stream has started. A restored stream begins here.
 * - `stopped`: the source and the timers are released. Any state can lead here.
 */
type State = 'empty' | 'holding' | 'starting' | 'flowing' | 'stopped'

/** What a pump asks of its call, which sends every reply and alone ends the stream. */
export interface PumpOwner {
  readonly entry: Entry
  readonly caller: Pick<Caller, 'carriesFiles' | 'env' | 'host' | '~schedule'>
  readonly lastEventId: string | undefined
  readonly signal: AbortSignal
  startStream(cursor: string | undefined): void
  sendEvent(body: ReplyBody, eventId: string | undefined): void
  finishStream(): void
  fail(error: unknown): void
  waitUntil(work: Promise<unknown>): void
}

const release = async (events: AsyncIterator<unknown>): Promise<unknown> => events.return?.()

/** Owns one stream's source, credit and timers, and moves its events to the call as far as the credit goes. */
export class Pump implements Puller {
  readonly #owner: PumpOwner
  #state: State = 'empty'
  /** Events that may still be sent. */
  #credit: number
  /** How large they may be in all. An event is sent while this is above 0, so that one of any size gets through. */
  #sizeCredit: number
  /** What has been sent since the event loop last turned, as `BURST` counts. */
  #burst = 0
  /** A source that has to be opened before it gives `#events`. */
  #resumable: Resumable | undefined
  #events: AsyncIterator<unknown> | undefined
  /** Settles once the sources that the handler reads are open. */
  #sourcesOpen: Promise<string | undefined> | undefined
  #address: unknown
  #cursor: string | undefined
  #expires: number | undefined
  /** These two run the source in the asynchronous context of its handler, which middleware may have made. */
  #runInContext: (() => Promise<unknown>) | undefined
  #returnInContext: ((events: AsyncIterator<unknown>) => Promise<unknown>) | undefined
  #onCredit: (() => void) | undefined
  #cancelStart: (() => void) | undefined
  #cancelExpiry: (() => void) | undefined

  constructor(owner: PumpOwner, credit = UNLIMITED, sizeCredit = UNLIMITED) {
    this.#owner = owner
    this.#credit = credit
    this.#sizeCredit = sizeCredit
  }

  get env(): unknown {
    return this.#owner.caller.env
  }

  get host(): unknown {
    return this.#owner.caller.host
  }

  get lastEventId(): string | undefined {
    return this.#owner.lastEventId
  }

  get signal(): AbortSignal {
    return this.#owner.signal
  }

  get hasSource(): boolean {
    return this.#state !== 'empty' && this.#state !== 'stopped'
  }

  get #schedule(): Schedule {
    return this.#owner.caller['~schedule'] ?? ownTimer
  }

  get #stopped(): boolean {
    return this.#state === 'stopped'
  }

  get #hasCredit(): boolean {
    return this.#credit >= 1 && this.#sizeCredit > 0
  }

  startAfter(opened: Promise<string | undefined>): void {
    const earlier = this.#sourcesOpen
    this.#sourcesOpen = earlier ? Promise.all([earlier, opened]).then(() => undefined) : opened
    // The handler gets the failure, from the source that it reads.
    this.#sourcesOpen.catch(() => {})
  }

  /** Takes what the handler returned. A source that comes too late is released. */
  hold(returned: unknown): void {
    const { name, maxAge } = this.#owner.entry.info
    const source = returned as AsyncIterable<unknown> | undefined
    if (typeof source?.[Symbol.asyncIterator] !== 'function') {
      throw new TypeError(`The handler of ${name} must return an async iterable`)
    }
    if (OPEN in source) this.#resumable = source as Resumable
    else this.#events = source[Symbol.asyncIterator]()
    // Without middleware the context is the same, and the stream starts ahead of the calls that follow it.
    if (this.#owner.entry.middleware.length) this.#runInContext = inThisContext(() => this.#run())
    this.#returnInContext = inThisContext(release)
    this.#expires = maxAge && Date.now() + maxAge
    if (this.#stopped) this.#releaseSource()
    else this.#state = 'holding'
  }

  /** Resolves once the source that it holds is open. The events flow on after that. */
  run(): Promise<unknown> {
    return this.#runInContext?.() ?? this.#run()
  }

  async #run(): Promise<void> {
    if (this.#stopped) return
    this.#state = 'starting'
    if (!this.#resumable) return this.#begin()
    try {
      const { events, cursor, address } = await this.#resumable[OPEN](this)
      this.#events = events
      this.#cursor = cursor
      this.#address = address
    } catch (error) {
      return this.#owner.fail(error)
    }
    this.#start(this.#cursor)
    if (this.#stopped) this.#releaseSource()
    else this.#begin()
  }

  restore({ address, cursor, credit, sizeCredit, expires }: Snapshot, source: AsyncIterable<unknown>): void {
    this.#state = 'flowing'
    this.#credit = credit ?? UNLIMITED
    this.#sizeCredit = sizeCredit ?? UNLIMITED
    this.#events = source[Symbol.asyncIterator]()
    this.#address = address
    this.#cursor = cursor
    this.#expires = expires
    this.#begin()
  }

  #begin(): void {
    const { maxAge } = this.#owner.entry.info
    try {
      // A handler that throws at once fails the request itself, with its status. One that waits has started.
      if (this.#state === 'starting') this.#cancelStart = this.#schedule(() => this.#startOnceOpen(), 0)
      // A timer would keep a host awake that could hibernate. There, age is only checked as each event comes.
      if (maxAge && maxAge <= MAX_DELAY && !this.#address)
        this.#cancelExpiry = this.#schedule(() => this.#expire(), maxAge)
    } catch (error) {
      return void this.#owner.fail(error)
    }
    this.#flow(this.#events as AsyncIterator<unknown>).catch((error) => this.#owner.fail(error))
  }

  #startOnceOpen(): void {
    if (!this.#sourcesOpen) return void this.#start()
    this.#sourcesOpen.then(
      (cursor) => this.#start(cursor),
      () => {},
    )
  }

  #start(cursor?: string): void {
    if (this.#state !== 'starting') return
    this.#state = 'flowing'
    this.#cancelStart?.()
    this.#owner.startStream(cursor)
  }

  #expire(): void {
    this.#start()
    this.#owner.fail(new PlannedInterruption(PAST_MAX_AGE, { maxAge: this.#owner.entry.info.maxAge }))
  }

  /**
   * A function that waits keeps its variables alive, so an event never passes through one here. Otherwise each idle
   * stream would hold the last that it sent.
   */
  async #flow(events: AsyncIterator<unknown>): Promise<void> {
    const forward = (result: IteratorResult<unknown>): unknown => this.#forward(result)
    while (!this.#stopped) {
      if (this.#hasCredit && this.#burst <= BURST) await Promise.resolve(pull(events, this)).then(forward)
      else await this.#rest()
    }
  }

  /** Resolves at the next grant or, where there is credit, in the next turn. */
  #rest(): Promise<void> {
    this.#burst = 0
    return new Promise((resolve) => {
      if (this.#hasCredit) this.#schedule(resolve, 0)
      else this.#onCredit = resolve
    })
  }

  #forward({ done, value }: IteratorResult<unknown>): void | Promise<void> {
    if (this.#stopped) return
    // An error that is returned is one that was meant to be thrown.
    if (done && isError(value)) throw value
    if (done) return this.#finish()
    const eventId = hasId(value) ? value.id : undefined
    const body = writeEvent(this.#owner.entry.response, value, this.#owner.caller)
    return body instanceof Promise ? body.then((written) => this.#send(written, eventId)) : this.#send(body, eventId)
  }

  #send(body: ReplyBody, eventId: string | undefined): void {
    if (this.#stopped) return
    if (this.#expires && Date.now() >= this.#expires) return void this.#expire()
    const size = lengthOf(body)
    this.#start()
    this.#credit--
    this.#sizeCredit -= size
    this.#burst += EVENT_COST + size
    this.#cursor = eventId
    this.#owner.sendEvent(body, eventId)
  }

  #finish(): void {
    // A source that has ended by itself needs no `return()`.
    this.#events = undefined
    this.#start()
    this.#owner.finishStream()
  }

  grant(events: number, size = 0): void {
    this.#credit += events
    this.#sizeCredit += size
    this.#wake()
  }

  #wake(): void {
    this.#onCredit?.()
    this.#onCredit = undefined
  }

  /** Releases the source and the timers. Only the call does this. */
  stop(): void {
    this.#state = 'stopped'
    this.#cancelStart?.()
    this.#cancelExpiry?.()
    this.#wake()
    this.#releaseSource()
  }

  #releaseSource(): void {
    const events = this.#events
    this.#events = undefined
    if (events) this.#owner.waitUntil((this.#returnInContext ?? release)(events))
  }

  snapshot(id: string | undefined): Snapshot | undefined {
    if (!this.#address || this.#cursor === undefined) return undefined
    return {
      id,
      procedure: this.#owner.entry.info.name,
      address: this.#address,
      cursor: this.#cursor,
      credit: Number.isFinite(this.#credit) ? this.#credit : undefined,
      sizeCredit: Number.isFinite(this.#sizeCredit) ? this.#sizeCredit : undefined,
      expires: this.#expires,
    }
  }
}
