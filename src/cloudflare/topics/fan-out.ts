import { namespaceOf } from '../binding.ts'
import type { Entry, Log } from './log.ts'

/** A socket object that has subscribers of a topic key. */
export interface Listener {
  binding: string
  objectId: string
}

/** What a topic object asks of a socket object. */
export interface Recipient {
  /** Answers whether anyone there still listens under `token`. */
  deliver(token: string, entries: Entry[], head: number): boolean | Promise<boolean>
}

interface Progress extends Listener {
  /** The last id that it has acknowledged. Unknown after hibernation. */
  acknowledged?: number
  sending?: boolean
  /**
   * Kept until it fails. Cloudflare bounds the depth of requests made from requests, and a new stub goes on from the
   * latest one, which the last delivery may itself have caused.
   */
  stub?: Recipient | undefined
}

const PREFIX = 'edgemux:listener:'
const UNSETTLED = 'edgemux:unsettled'
const VERSION = 1
const FIRST_RETRY = 2000
const LAST_RETRY = 300_000

/** Brings a log's events to its socket objects: one request at a time to each, with whatever has gathered meanwhile. */
export class FanOut {
  /**
   * How long to wait before `settle`. It is stored from a publish until every listener has its event, so that delivery
   * goes on after a crash, and the wait goes on growing after an eviction.
   */
  retryDelay: number | undefined
  readonly #listeners = new Map<string, Progress>()
  readonly #kv: SyncKvStorage
  readonly #env: unknown
  readonly #log: Log

  constructor(kv: SyncKvStorage, env: unknown, log: Log) {
    this.#kv = kv
    this.#env = env
    this.#log = log
    this.retryDelay = kv.get<number>(UNSETTLED)
    for (const [key, { version, ...listener }] of kv.list<Listener & { version: number }>({ prefix: PREFIX })) {
      if (version !== VERSION) throw new Error(`A topic's listener has format ${version}, which needs a later edgemux`)
      this.#listeners.set(key.slice(PREFIX.length), listener)
    }
  }

  get size(): number {
    return this.#listeners.size
  }

  add(token: string, listener: Listener): void {
    if (this.#listeners.has(token)) return
    this.#namespaceOf(listener)
    this.#kv.put(PREFIX + token, { version: VERSION, ...listener })
    this.#listeners.set(token, { ...listener, acknowledged: this.#log.head })
  }

  remove(token: string): void {
    if (this.#listeners.delete(token)) this.#kv.delete(PREFIX + token)
  }

  /** Starts to deliver the log's newest event. */
  send(latest: Entry): void {
    if (this.size) this.#retryIn(FIRST_RETRY)
    for (const [token, listener] of this.#listeners) void this.#push(token, listener, latest)
  }

  /** Tries again whoever may lack an event. */
  async settle(): Promise<void> {
    if (!this.retryDelay) return
    await Promise.all(Array.from(this.#listeners, ([token, listener]) => this.#push(token, listener)))
    const behind = [...this.#listeners.values()].filter(({ acknowledged }) => acknowledged !== this.#log.head)
    if (!behind.length) this.#retryIn(undefined)
    else if (!behind.every(({ sending }) => sending)) this.#retryIn(Math.min(this.retryDelay * 2, LAST_RETRY))
  }

  #retryIn(delay: number | undefined): void {
    if (delay === this.retryDelay) return
    this.retryDelay = delay
    if (delay) this.#kv.put(UNSETTLED, delay)
    else this.#kv.delete(UNSETTLED)
  }

  /** Never rejects. A listener that could not be reached stays unsettled. */
  async #push(token: string, listener: Progress, latest?: Entry): Promise<void> {
    if (listener.sending) return
    listener.sending = true
    while (listener.acknowledged !== this.#log.head && this.#listeners.has(token)) {
      const wasKept = !!listener.stub
      try {
        await this.#deliverPage(token, listener, latest)
      } catch {
        listener.stub = undefined
        // A kept stub may have broken long ago, which says nothing of its object.
        if (!wasKept) break
      }
    }
    listener.sending = false
  }

  async #deliverPage(token: string, listener: Progress, latest: Entry | undefined): Promise<void> {
    const { head } = this.#log
    // Subscribers that have missed more than this read the rest from the log themselves.
    const cursor = listener.acknowledged ?? head - 1
    const entries = latest?.[0] === head && cursor === head - 1 ? [latest] : this.#log.after(cursor)
    const sent = entries.at(-1)?.[0] ?? head
    const namespace = this.#namespaceOf(listener)
    listener.stub ??= namespace.get(namespace.idFromString(listener.objectId)) as unknown as Recipient
    if (await listener.stub.deliver(token, entries, sent)) listener.acknowledged = sent
    else this.remove(token)
  }

  #namespaceOf({ binding }: Listener): DurableObjectNamespace {
    return namespaceOf(this.#env, binding, 'the socket object, beside TopicObject,')
  }
}
