import { noAnswer, RpcError } from '../../messages/error.ts'
import { REOPEN, TRANSPORTS } from '../../messages/headers.ts'
import { runCallback } from '../callbacks.ts'
import type { Running, Session } from '../session.ts'
import { backoffOf } from '../timing.ts'
import { Attempt, type Plan } from './attempt.ts'
import { type Counts, nextStep, type StreamFacts } from './next-step.ts'
import type { EventSink } from './request.ts'

/** A stream's reader, as its call sees it. */
export interface StreamEnd extends EventSink {
  readonly facts: StreamFacts
  /** Says that the attempt which fed it is over. */
  interrupt(): void
}

type State =
  /** About to make an attempt. */
  | { name: 'ready' }
  | { name: 'trying'; attempt: Attempt }
  /** Backing off after a failure. */
  | { name: 'waiting'; wake: () => void }
  /** Aborted, left or closed: it fails with `reason`, and sends nothing more. */
  | { name: 'stopped'; reason: unknown }
  | { name: 'ended' }

const READY: State = { name: 'ready' }
const ENDED: State = { name: 'ended' }
const NO_FAILURES: Counts = { failures: 0, setbacks: 0 }

/** React Native's signals have no reason. */
export const reasonOf = (signal: AbortSignal): unknown =>
  signal.reason === undefined ? Object.assign(new Error('Aborted'), { name: 'AbortError' }) : signal.reason

/** One call, notification or stream through all its attempts. `run` is the client's one retry loop. */
export class Call implements Running {
  wanted: string
  readonly #session: Session
  readonly #plan: Plan
  readonly #stream: StreamEnd | undefined
  #state = READY
  /** The transport of the next attempt. It differs from `wanted` after a fallback. */
  #transport: string
  #counts = NO_FAILURES
  #hasRerouted = false

  constructor(session: Session, plan: Plan, stream?: StreamEnd) {
    this.#session = session
    this.#plan = plan
    this.#stream = stream
    this.wanted = plan.transport ?? session.learned.get(plan.name) ?? session.options.transport ?? 'http'
    this.#transport = this.wanted
  }

  /** Resolves with the result, or when a stream is done. */
  async run(): Promise<unknown> {
    const session = this.#session
    const { name, signal } = this.#plan
    const key = session.add(this)
    let unwatch: (() => void) | undefined
    try {
      if (signal) unwatch = this.#watch(signal)
      for (;;) {
        const attempt = this.#begin()
        try {
          return await attempt.run()
        } catch (error) {
          attempt.release(error)
          await this.#recover(error, attempt)
        }
      }
    } catch (error) {
      if (error instanceof RpcError) void runCallback(() => session.options.onError?.(error, { name }))
      throw error
    } finally {
      this.#enter(ENDED)
      session.remove(key)
      unwatch?.()
    }
  }

  stop(reason: unknown): void {
    const { name } = this.#state
    if (name !== 'stopped' && name !== 'ended') this.#cutShort({ name: 'stopped', reason }, reason)
  }

  /** A stream that would repeat or miss events stays where it is, and so does a call. */
  move(): void {
    const { name } = this.#state
    if (!this.#stream?.facts.canResume || (name !== 'trying' && name !== 'waiting')) return
    this.#transport = this.wanted
    this.#cutShort(READY, noAnswer('connection', 'The stream is moving to a new connection'))
    this.#stream.interrupt()
  }

  #cutShort(state: State, reason: unknown): void {
    if (this.#state.name === 'trying') this.#state.attempt.fail(reason)
    this.#enter(state)
  }

  /** Changes the state, and releases what the last one held. */
  #enter(state: State): void {
    const last = this.#state
    this.#state = state
    if (last.name === 'trying') last.attempt.release()
    else if (last.name === 'waiting') last.wake()
  }

  #watch(signal: AbortSignal): () => void {
    if (!signal.addEventListener) throw new RpcError(400, 'signal must be an AbortSignal')
    const abort = (): void => this.stop(reasonOf(signal))
    if (signal.aborted) abort()
    signal.addEventListener('abort', abort)
    return () => signal.removeEventListener('abort', abort)
  }

  get #mayFallBack(): boolean {
    return !this.#plan.transport && !this.#session.learned.has(this.#plan.name)
  }

  #begin(): Attempt {
    if (this.#state.name === 'stopped') throw this.#state.reason
    // A stream that has run is worth the wait for a socket that is down.
    const patient = !this.#mayFallBack || this.#stream?.facts.state === 'reopening'
    const attempt = new Attempt(this.#session, this.#plan, { transport: this.#transport, patient, sink: this.#stream })
    this.#enter({ name: 'trying', attempt })
    return attempt
  }

  /** Returns when the next attempt is due, or throws if there is to be none. */
  async #recover(error: unknown, { failureHeaders }: Attempt): Promise<void> {
    // It was stopped or moved, so the failure is of our own making.
    if (this.#state.name !== 'trying') return
    if (!(error instanceof RpcError)) throw error

    const session = this.#session
    const offered = failureHeaders?.[TRANSPORTS]?.split(', ').find((other) => session.dispatchers[other])
    const step = nextStep(
      { error, offered, reopen: !!failureHeaders?.[REOPEN] },
      {
        ...this.#counts,
        transport: this.#transport,
        mayReroute: !this.#plan.transport && !this.#hasRerouted,
        mayFallBack: this.#mayFallBack,
        retry: this.#plan.retry,
        clientRetry: session.options.retry,
        stream: this.#stream?.facts,
      },
    )
    if (step.kind === 'give up') throw error
    this.#enter(READY)
    this.#stream?.interrupt()

    if (step.kind === 'reroute') {
      session.learned.set(this.#plan.name, step.transport)
      this.#hasRerouted = true
      this.wanted = this.#transport = step.transport
    } else if (step.kind === 'fall back') {
      this.#transport = 'http'
      session.fallBack(error)
    } else {
      this.#transport = this.wanted
      this.#counts = step.counts
      if (step.backoff !== 'none') await this.#wait(backoffOf(session.options, step.backoff))
    }
  }

  #wait(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.#enter(READY), ms)
      const wake = (): void => {
        clearTimeout(timer)
        resolve()
      }
      this.#enter({ name: 'waiting', wake })
    })
  }
}
