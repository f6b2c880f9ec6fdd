import { noAnswer } from '../../messages/error.ts'
import { createQueue } from '../../messages/queue.ts'
import { opaque } from '../proxy.ts'
import type { Session } from '../session.ts'
import { Call, reasonOf, type StreamEnd } from './call.ts'
import type { StreamFacts } from './next-step.ts'
import type { Plan } from './plan.ts'
import type { Grant } from './request.ts'
import { CreditWindow } from './window.ts'

/** A stream's events. It opens when it is first read; leaving the loop, or `return()`, cancels it. */
export interface EventStream<Event> extends AsyncIterableIterator<Event, undefined> {
  /** The id of the last event read, from which a later stream can go on. */
  readonly lastEventId: string | undefined
  /** Resolves once the server has started the stream, or rejects if it ends before that. Reading this opens it. */
  readonly opened: Promise<void>
  return(): Promise<IteratorResult<Event, undefined>>
}

/**
 * ```text
 * unopened -> opening -> open <-> reopening        and from any of them -> ended
 * ```
 */
type State =
  /** Nobody has read it, and nothing has been sent. */
  | { name: 'unopened' }
  /** Asked for, and never yet started by the server. */
  | { name: 'opening' }
  /** Events arrive, and reading them grants more. */
  | { name: 'open'; since: number; grant: Grant }
  /** It was open, and its call is getting it back from its cursor. */
  | { name: 'reopening' }
  /** Done, failed or left. The events that came before an end or a failure can still be read. */
  | { name: 'ended' }

type Result = IteratorResult<unknown, undefined>

/** The reader's side of a stream: its state, its cursors and the events that wait. Its `Call` makes the attempts. */
export class Stream implements StreamEnd {
  /** The id of the last event that arrived, and of the last that was read. */
  cursor: string | undefined
  lastEventId: string | undefined
  protected readonly plan: Plan
  readonly #call: Call
  readonly #queue = createQueue<unknown>()
  /** One for each event in the queue's buffer. */
  readonly #unread: { id: string | undefined; size: number }[] = []
  readonly #window = new CreditWindow()
  readonly #opened: Promise<void>
  #settleOpened!: { resolve(): void; reject(error: unknown): void }
  #state: State = { name: 'unopened' }
  /** Whether the last event had no id. */
  #isPastCursor = false

  constructor(session: Session, plan: Plan) {
    this.plan = plan
    this.#call = new Call(session, plan, this)
    this.cursor = this.lastEventId = plan.lastEventId
    this.#opened = new Promise((resolve, reject) => {
      this.#settleOpened = { resolve, reject }
    })
    // Most readers never ask for it, and get the failure from `next`.
    this.#opened.catch(() => {})
  }

  open(): Promise<void> {
    if (this.#state.name === 'unopened') {
      this.#state = { name: 'opening' }
      this.run().then(
        () => this.#end(),
        (error) => this.#end({ error }),
      )
    }
    return this.#opened
  }

  protected run(): Promise<unknown> {
    return this.#call.run()
  }

  next(): Promise<Result> {
    const { signal } = this.plan
    void this.open()
    // An abort takes effect at once, not after the events that were on their way.
    if (signal?.aborted && this.#unread.length) return this.leave().then(() => Promise.reject(reasonOf(signal)))
    const result = this.#queue.next()
    const read = this.#unread.shift()
    if (read) this.#markRead(read.id, read.size)
    return result
  }

  async leave(): Promise<Result> {
    this.#unread.length = this.#queue.buffer.length = 0
    const { name } = this.#state
    if (name === 'unopened' || name === 'opening') {
      this.#settleOpened.reject(noAnswer('closed', 'The stream was left before it opened'))
    }
    this.#end()
    this.#call.stop(undefined)
    // A failure that was waiting behind the events goes with them.
    await this.#queue.next().catch(() => {})
    return { done: true, value: undefined }
  }

  get facts(): StreamFacts {
    const state = this.#state
    const canResume = !this.#isPastCursor || !!this.plan.restart
    if (state.name === 'open') return { state: 'open', upFor: performance.now() - state.since, canResume }
    return { state: state.name === 'reopening' ? 'reopening' : 'opening', upFor: 0, canResume }
  }

  expect(): number {
    // An interceptor may send it again within one attempt.
    this.interrupt()
    // These took nothing of the new request's size credit, so reading them gives nothing back.
    for (const event of this.#unread) event.size = 0
    return this.#window.open(this.#unread.length)
  }

  start(cursor: string | undefined, grant: Grant): void {
    this.#state = { name: 'open', since: performance.now(), grant }
    this.cursor ??= cursor
    this.lastEventId ??= cursor
    this.#settleOpened.resolve()
  }

  push(event: unknown, id: string | undefined, size: number): void {
    this.cursor = id ?? this.cursor
    this.#isPastCursor = !id
    this.#window.arrived(size)
    this.#queue.push(event)
    // The queue hands an event straight to a reader that waits.
    if (this.#queue.buffer.length) this.#unread.push({ id, size })
    else this.#markRead(id, size)
  }

  readonly move = (): void => {
    if (this.cursor !== undefined && !this.#isPastCursor) this.#call.move()
  }

  readonly reopen = (): void => this.#call.move(true)

  interrupt(): void {
    if (this.#state.name === 'open') this.#state = { name: 'reopening' }
  }

  #markRead(id: string | undefined, size: number): void {
    this.lastEventId = id ?? this.lastEventId
    if (this.#state.name === 'open') this.#window.read(size, this.#unread.length, this.#state.grant)
  }

  #end(failure?: { error: unknown }): void {
    this.#state = { name: 'ended' }
    if (failure) this.#settleOpened.reject(failure.error)
    else this.#settleOpened.resolve()
    this.#queue.end(failure)
  }
}

/** What users hold of a stream. */
export function eventStreamOf<Event>(source: {
  readonly lastEventId: string | undefined
  open(): Promise<void>
  next(): Promise<IteratorResult<Event, undefined>>
  leave(): Promise<IteratorResult<Event, undefined>>
}): EventStream<Event> {
  const events = {
    get lastEventId() {
      return source.lastEventId
    },
    [Symbol.asyncIterator]: () => events,
    next: () => source.next(),
    return: () => source.leave(),
  }
  // Inherited and not enumerable, since printing or copying a stream must not open it.
  return Object.setPrototypeOf(events, opaque(Object.defineProperty({}, 'opened', { get: () => source.open() })))
}

export const openStream = (session: Session, plan: Plan): EventStream<unknown> =>
  eventStreamOf(new Stream(session, plan))
