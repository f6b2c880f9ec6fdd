import { type AlarmJob, NEVER } from '../alarm.ts'
import type { RequestDepth } from '../depth.ts'
import { endOf, type Log, type LogEntry } from '../log.ts'
import type { ObjectRuntime } from '../platform.ts'
import type { Kv } from '../store.ts'
import type { Listener, Recipient } from './listener.ts'
import { RecentEntries } from './recent-entries.ts'

/** The entries after `cursor`, which most listeners are about to need. */
export interface Page {
  cursor: number
  entries: LogEntry[]
}

interface Progress extends Listener {
  /** The last id that it has acknowledged. Unknown after hibernation. */
  acknowledged?: number
  sending?: boolean
  /**
   * The stub, which is reused until a delivery fails or the depth is renewed, and the request depth at which it was made.
   * The platform may count a stub's requests from that depth, so a delivery never reports a lower one.
   */
  kept?: { stub: Recipient; depth: number } | undefined
  /** Deliveries in a row that have failed, and the time before which no other is tried. */
  failures?: number
  notBefore?: number
}

const PREFIX = 'edgemux:listener:'
const PAST_PREFIX = 'edgemux:listener;'
const UNSETTLED = 'edgemux:unsettled'
/**
 * When a wait that has grown is over. The first is not stored, which would cost every publish two rows: an instance that
 * finds no time takes the wait to be over.
 */
const RETRY_AT = 'edgemux:retry-at'
const VERSION = 1
const FIRST_RETRY = 2000
const LAST_RETRY = 300_000
/** How long new events leave a listener alone after its first failure, unless it is overloaded. */
const FIRST_REST = 100

/** Brings a log's events to its socket objects: one request at a time to each, with whatever has gathered meanwhile. */
export class FanOut implements AlarmJob {
  /** Hears when a listener may have got further, or has gone. */
  onProgress: (() => void) | undefined
  /**
   * How long to wait before trying again. It is stored from a publish until every listener has its event, so that
   * delivery goes on after a crash, and the wait goes on growing after an eviction.
   */
  #retryDelay: number | undefined
  /** When that wait is over. */
  #retryAt = 0
  /** The last id that is to be delivered by now. */
  #target: number
  readonly #listeners = new Map<string, Progress>()
  /** How many listeners are being sent to. */
  #busy = 0
  readonly #recent: RecentEntries
  readonly #runtime: ObjectRuntime
  readonly #kv: Kv
  readonly #depth: RequestDepth
  readonly #log: Log

  constructor(runtime: ObjectRuntime, depth: RequestDepth, log: Log) {
    const { kv } = runtime.storage
    this.#runtime = runtime
    this.#kv = kv
    this.#depth = depth
    this.#log = log
    this.#target = endOf(log)
    this.#recent = new RecentEntries(log)
    this.#retryDelay = kv.get<number>(UNSETTLED)
    if (this.#hasGrown) this.#retryAt = kv.get<number>(RETRY_AT) ?? 0
    for (const [key, { version, ...listener }] of kv.list<Listener & { version: number }>({ prefix: PREFIX })) {
      if (version !== VERSION) throw new Error(`A topic's listener has format ${version}, which needs a later edgemux`)
      this.#listeners.set(key.slice(PREFIX.length), listener)
    }
  }

  get size(): number {
    return this.#listeners.size
  }

  /** Whether the object has no record but those of its listeners. */
  get isAllThatIsStored(): boolean {
    return [{ end: PREFIX }, { start: PAST_PREFIX }].every(
      (range) => ![...this.#kv.list({ ...range, limit: 1 })].length,
    )
  }

  /** Answers whether it is new. */
  add(token: string, listener: Listener): boolean {
    if (this.#listeners.has(token)) return false
    this.#kv.put(PREFIX + token, { version: VERSION, ...listener })
    this.#listeners.set(token, { ...listener, acknowledged: endOf(this.#log) })
    return true
  }

  remove(token: string): void {
    if (this.#listeners.delete(token)) this.#kv.delete(PREFIX + token)
    this.onProgress?.()
  }

  /** Makes a test of whether the present listeners have each acknowledged the entry `id`, or gone. It passes each only once. */
  followDelivery(id: number): () => boolean {
    const tokens = [...this.#listeners.keys()]
    const isOwed = (listener: Progress | undefined): boolean => !!listener && (listener.acknowledged ?? -1) < id
    return () => {
      while (tokens.length && !isOwed(this.#listeners.get(tokens.at(-1) as string))) tokens.pop()
      return !tokens.length
    }
  }

  /** Notes that the log has changed. Call it in the same turn, so that both are stored or neither is. */
  owe(): void {
    if (!this.size || this.#retryDelay === FIRST_RETRY) return
    const owedAt = this.due() ?? NEVER
    this.#retryIn(FIRST_RETRY)
    this.#retryAt = Math.min(this.#retryAt, owedAt)
  }

  /** Starts to deliver all that the log has. */
  send(page: Page): void {
    this.#target = endOf(this.#log)
    for (const [token, listener] of this.#listeners) void this.#push(token, listener, page)
    if (this.#busy) this.#recent.add(page.entries)
  }

  due(): number | undefined {
    return this.#retryDelay && this.#retryAt
  }

  /** Tries again whoever may lack an event. */
  run(): void {
    const delay = this.#retryDelay
    if (!delay || this.#retryAt > Date.now()) return
    const behind = [...this.#listeners].filter(([, { acknowledged }]) => acknowledged !== endOf(this.#log))
    if (!behind.length) return void this.#retryIn(undefined)
    // A listener that is busy with a delivery has not failed, and neither has one that waits for a pause to end.
    const hasFailed = behind.some(([, listener]) => !listener.sending && this.#lacks(listener))
    this.#retryIn(hasFailed ? Math.min(delay * 2, LAST_RETRY) : delay)
    for (const [token, listener] of behind) void this.#push(token, listener)
  }

  /**
   * Finds the listeners that have gone without a word, by an empty delivery to those that this instance has not heard
   * from. It leaves that to a real delivery where one is owed. Never rejects.
   */
  async probe(): Promise<void> {
    if (this.#retryDelay) return
    const { next } = this.#depth
    const unheard = [...this.#listeners].filter(([, { acknowledged }]) => acknowledged === undefined)
    // One that cannot be reached may still listen, so it stays until the next probe.
    await Promise.allSettled(
      unheard.map(async ([token, listener]) => {
        if (!(await this.#runtime.reach(listener)?.deliver(token, [], 0, next))) this.remove(token)
      }),
    )
  }

  get #hasGrown(): boolean {
    return (this.#retryDelay ?? 0) > FIRST_RETRY
  }

  #lacks({ acknowledged = -1 }: Progress): boolean {
    return acknowledged < this.#target
  }

  #retryIn(delay: number | undefined): void {
    this.#retryAt = Date.now() + (delay ?? 0)
    if (delay && delay > FIRST_RETRY) this.#kv.put(RETRY_AT, this.#retryAt)
    else if (this.#hasGrown) this.#kv.delete(RETRY_AT)
    if (delay === this.#retryDelay) return
    this.#retryDelay = delay
    if (delay) this.#kv.put(UNSETTLED, delay)
    else this.#kv.delete(UNSETTLED)
  }

  /** Never rejects. A listener that could not be reached stays unsettled. */
  async #push(token: string, listener: Progress, page?: Page): Promise<void> {
    if (listener.sending || (listener.notBefore ?? 0) > Date.now()) return
    listener.sending = true
    this.#busy++
    while (this.#lacks(listener) && this.#listeners.has(token)) {
      if (this.#depth.mustWait) {
        listener.kept = undefined
        await this.#depth.renewed()
        page = undefined
        continue
      }
      const wasKept = !!listener.kept
      try {
        await this.#deliverPage(token, listener, page)
        listener.failures = 0
        this.onProgress?.()
      } catch (error) {
        listener.kept = undefined
        // A kept stub may have broken long ago, which says nothing of its object.
        if (!wasKept || isOverloaded(error)) {
          this.#backOff(listener, error)
          break
        }
      }
      page = undefined
    }
    listener.sending = false
    if (--this.#busy) return
    this.#recent.clear()
    // After a long wait the object would have been evicted, and have forgotten that all is delivered.
    if (this.#hasGrown && this.followDelivery(endOf(this.#log))()) this.#retryIn(undefined)
  }

  async #deliverPage(token: string, listener: Progress, page: Page | undefined): Promise<void> {
    // Subscribers that have missed more than this read the rest from the log themselves.
    const cursor = listener.acknowledged ?? page?.cursor ?? this.#target - 1
    const entries = cursor === page?.cursor ? page.entries : this.#recent.after(cursor)
    const sent = entries.at(-1)?.[0] ?? endOf(this.#log)
    const { next } = this.#depth
    if (!listener.kept) {
      const stub = this.#runtime.reach(listener)
      if (!stub) return this.remove(token)
      listener.kept = { stub, depth: next }
    }
    const { stub, depth } = listener.kept
    if (await stub.deliver(token, entries, sent, Math.max(depth, next))) listener.acknowledged = sent
    else this.remove(token)
  }

  #backOff(listener: Progress, error: unknown): void {
    const failures = listener.failures ?? 0
    const rest = Math.min((isOverloaded(error) ? FIRST_RETRY : FIRST_REST) * 2 ** failures, LAST_RETRY)
    listener.failures = failures + 1
    // Jitter keeps the topics of one socket object from returning to it at once.
    listener.notBefore = Date.now() + rest * (1 - Math.random() / 2)
    const { binding, objectId } = listener
    console.error(`edgemux: a delivery to the socket object ${binding} ${objectId} failed, and will be retried:`, error)
  }
}

const isOverloaded = (error: unknown): boolean => !!(error as { overloaded?: boolean } | undefined)?.overloaded
