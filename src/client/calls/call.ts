import { noAnswer, RpcError } from '../../messages/error.ts'
import { REOPEN, TRANSPORTS } from '../../messages/headers.ts'
import { runCallback } from '../callbacks.ts'
import type { Standing } from '../connection.ts'
import type { Running, Session } from '../session.ts'
import { backoffOf, MAX_DELAY } from '../timing.ts'
import { Attempt } from './attempt.ts'
import type { Waiter } from './backlog.ts'
import { type Counts, isOutage, nextStep, type StreamFacts } from './next-step.ts'
import type { Plan } from './plan.ts'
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
  /** Backing off after a failure, or behind others in the backlog. */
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

/** A call whose last attempt never left may still have run in an earlier one. Other calls may share the error. */
function asPerhapsRun(error: unknown): unknown {
  if (!(error instanceof RpcError) || error.reason !== 'unreachable') return error
  const { code, message, data, cause } = error
  return Object.assign(new RpcError(code, message, data, { cause }), { reason: 'connection' })
}

/** One call, notification or stream through all its attempts. `run` is the client's one retry loop. */
export class Call implements Running, Waiter {
  wanted: string
  readonly #session: Session
  readonly #plan: Plan
  readonly #stream: StreamEnd | undefined
  #state = READY
  /** The transport of the next attempt. It differs from `wanted` after a fallback. */
  #transport: string
  #counts = NO_FAILURES
  #hasRerouted = false
  #key = 0
  #standing: Standing = 'idle'
  #lastError: RpcError | undefined
  /** Whether any attempt so far may have reached a handler. */
  #mayHaveRun = false

  constructor(session: Session, plan: Plan, stream?: StreamEnd) {
    this.#session = session
    this.#plan = plan
    this.#stream = stream
    this.wanted = plan.transport ?? session.learned.get(plan.name) ?? session.preferred
    this.#transport = this.wanted
  }

  /** Resolves with the result, or when a stream is done. */
  async run(): Promise<unknown> {
    const session = this.#session
    const { name, signal } = this.#plan
    const { backlog } = session
    const key = session.add(this)
    this.#key = key
    let unwatch: (() => void) | undefined
    try {
      if (signal) unwatch = this.#watch(signal)
      if (this.#stream) this.#stand('connecting')
      else if (!backlog.isEmpty && this.#retries && !session.line.isInHook) backlog.join(key, this)
      for (;;) {
        while (!backlog.isEmpty && this.#state.name === 'ready') {
          const wait = backlog.ask(key, this.#transport)
          if (!wait) break
          await this.#wait(wait)
        }
        const attempt = this.#begin()
        try {
          const result = await attempt.run()
          backlog.leave(key, true)
          return result
        } catch (error) {
          attempt.release(error)
          await this.#recover(error, attempt)
        }
      }
    } catch (last) {
      const error = this.#mayHaveRun ? asPerhapsRun(last) : last
      if (error instanceof RpcError) void runCallback(() => session.options.onError?.(error, { name }))
      throw error
    } finally {
      this.#enter(ENDED)
      this.#stand('idle')
      backlog.leave(key)
      session.remove(key)
      unwatch?.()
    }
  }

  stop(reason: unknown): void {
    const { name } = this.#state
    if (name !== 'stopped' && name !== 'ended') this.#cutShort({ name: 'stopped', reason }, reason)
  }

  /** A stream that would repeat or miss events stays where it is, and so does a call. */
  move(isCutOff = false): void {
    const { name } = this.#state
    if (!this.#stream?.facts.canResume || (name !== 'trying' && name !== 'waiting')) return
    if (isCutOff && this.#standing === 'open') this.#stand('reconnecting')
    this.#transport = this.wanted
    this.#cutShort(READY, noAnswer('connection', 'The stream is moving to a new connection'))
    this.#stream.interrupt()
  }

  wake(): void {
    if (this.#state.name === 'waiting') this.#enter(READY)
  }

  missTurn(): void {
    const { failures, setbacks } = this.#counts
    this.#counts = { failures: failures + 1, setbacks: setbacks + 1 }
    this.#transport = this.wanted
    if (failures < this.#retries) return
    this.stop(this.#lastError ?? noAnswer('unreachable', 'The calls before this one have not reached the server'))
  }

  get #retries(): number {
    return this.#plan.retry ?? this.#session.options.retry ?? 0
  }

  #stand(standing: Standing): void {
    if (standing !== this.#standing) this.#session.changeStanding(this.#standing, standing)
    this.#standing = standing
  }

  #started(): void {
    this.#mayHaveRun = true
    this.#stand('open')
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
    const { dispatchers, learned } = this.#session
    return !this.#plan.transport && !!dispatchers.http && !learned.has(this.#plan.name)
  }

  #begin(): Attempt {
    if (this.#state.name === 'stopped') throw this.#state.reason
    // A stream that has run is worth the wait for a socket that is down.
    const patient = !this.#mayFallBack || this.#stream?.facts.state === 'reopening'
    const sink = this.#stream
    const onStart = sink && (() => this.#started())
    const retries = !sink && this.#counts.failures < this.#retries
    const route = { transport: this.#transport, patient, retries, sink, onStart }
    const attempt = new Attempt(this.#session, this.#plan, route)
    this.#enter({ name: 'trying', attempt })
    return attempt
  }

  /** Returns when the next attempt is due, or throws if there is to be none. */
  async #recover(error: unknown, { failureHeaders }: Attempt): Promise<void> {
    // It was stopped or moved, so the failure is of our own making.
    if (this.#state.name !== 'trying') return
    if (!(error instanceof RpcError)) throw error

    const session = this.#session
    const others = failureHeaders?.[TRANSPORTS]?.split(', ')
    // A call that goes to one of ours which its client was made without fails there, with the name of the import.
    const offered =
      others?.find((other) => session.dispatchers[other]) ?? others?.find((other) => /^(http|ws)$/.test(other))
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
    const isCutOff = isOutage(error, !!failureHeaders)
    if (failureHeaders && !offered) session.backlog.leave(this.#key, true)
    if (step.kind === 'give up') throw error
    this.#lastError = error
    this.#mayHaveRun ||= error.reason !== 'unreachable' && !offered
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
      // The socket speaks for its own calls.
      const speaks = this.#stream || (isCutOff && this.#transport !== 'ws')
      this.#transport = this.wanted
      this.#counts = step.counts
      if (step.backoff === 'none') return
      const wait = backoffOf(session.options, step.backoff)
      this.#stand(speaks ? 'reconnecting' : 'idle')
      if (isCutOff && !this.#stream) session.backlog.failed(this.#key, this, wait)
      else session.backlog.leave(this.#key)
      await this.#backOff(wait, error)
    }
  }

  /** A network or a page that is back ends the wait, unless the server has asked us to slow down. */
  async #backOff(ms: number, { code }: RpcError): Promise<void> {
    const unwatch = this.#session.watchNetwork?.((hint) => {
      if (hint === 'offline' || code === 429) return
      this.#counts = { ...this.#counts, setbacks: 0 }
      this.wake()
    })
    await this.#wait(ms)
    unwatch?.()
  }

  #wait(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => this.wake(), Math.min(ms, MAX_DELAY))
      const wake = (): void => {
        clearTimeout(timer)
        resolve()
      }
      this.#enter({ name: 'waiting', wake })
    })
  }
}
