import { Alarm } from './alarm.ts'
import { FanOut } from './delivery/fan-out.ts'
import type { Listener } from './delivery/listener.ts'
import { RequestDepth } from './depth.ts'
import { type Extent, endOf, Log, type LogEntry } from './log.ts'
import type { ObjectRuntime } from './platform.ts'
import type { Store } from './store.ts'

/**
 * The one way to extend a key's object. A class may serve several kinds of key, so a part leaves alone a key that is not
 * its own.
 */
export interface Part<Requests = object, Found = unknown> {
  /** The names of its requests, which a platform may need before there is an object. */
  readonly requests: readonly string[]
  /** Reads the store before the log does, and may repair it. */
  inspect?(store: Store): Found
  /** Runs each time that an object comes into memory. Work for the alarm is added here. */
  open(object: KeyObject, found: Found): PartHooks<Requests>
}

export interface PartHooks<Requests = object> {
  /** Each begins with `object.depth.enter`. Old objects meet new callers in a deploy, so add arguments only at the end. */
  requests: Requests
  /** What a subscriber learns beside the log's extent. */
  extent?(): object | undefined
  /** A socket object has begun to listen. */
  listening?(): void
  /** A subscriber's own socket has closed. */
  socketClosed?(stream: string | undefined): void
  /** The object has ended while its process goes on. Its store is closed. */
  stop?(): void
}

/** What every key's object answers. */
export interface CoreRequests {
  extent(depth?: number): Extent
  read(cursor: number, depth?: number): Extent & { entries: LogEntry[] }
  /** A socket object listens by request, so that both objects can hibernate. */
  listen(token: string, listener: Listener, depth?: number): Extent
  unlisten(token: string, depth?: number): Promise<void>
}

const CORE_REQUESTS = ['extent', 'read', 'listen', 'unlisten'] satisfies (keyof CoreRequests)[]

export const requestsOf = (parts: readonly Part[]): string[] => [
  ...CORE_REQUESTS,
  ...parts.flatMap(({ requests }) => requests),
]

/** One key in memory: its log, those who listen to it, the alarm, and the parts that build on these. */
export class KeyObject implements CoreRequests {
  readonly runtime: ObjectRuntime
  readonly log: Log
  readonly fanOut: FanOut
  readonly alarm: Alarm
  readonly depth: RequestDepth
  readonly #parts: PartHooks[]
  /** The last id that listeners have been sent. */
  #announced: number

  constructor(runtime: ObjectRuntime, env: unknown, parts: readonly Part[]) {
    const { storage } = runtime
    const found = parts.map((part) => part.inspect?.(storage))
    const alarm = new Alarm(runtime)
    const depth = new RequestDepth(env, () => alarm.update())
    this.runtime = runtime
    this.alarm = alarm
    this.depth = depth
    this.log = new Log(storage)
    this.fanOut = new FanOut(runtime, depth, this.log)
    this.#announced = endOf(this.log)
    alarm.add({ due: () => (depth.isAwaited ? 0 : undefined), run: () => depth.renew() })
    alarm.add(this.log)
    alarm.add(this.fanOut)
    this.#parts = parts.map((part, at) => part.open(this, found[at]))
  }

  // What a platform calls.

  /** Answers one of `requestsOf` its parts. */
  serve(name: string, args: unknown[]): unknown {
    const owner = this.#parts.find(({ requests }) => name in requests)?.requests ?? this
    return Reflect.apply(Reflect.get(owner, name), owner, args)
  }

  ring(): void {
    this.depth.enter(0)
    this.alarm.ring()
  }

  socketClosed(stream: string | undefined): void {
    if (stream) this.depth.enter(0)
    for (const part of this.#parts) part.socketClosed?.(stream)
  }

  stop(): void {
    for (const part of this.#parts) part.stop?.()
  }

  // What subscribers ask.

  extent(depth?: number): Extent {
    const { log } = this
    this.depth.enter(depth)
    log.trim()
    const extent = { floor: log.floor, head: log.head, closed: log.closed }
    for (const part of this.#parts) Object.assign(extent, part.extent?.())
    return extent
  }

  read(cursor: number, depth?: number): Extent & { entries: LogEntry[] } {
    return { ...this.extent(depth), entries: this.log.after(cursor) }
  }

  listen(token: string, listener: Listener, depth?: number): Extent {
    if (this.fanOut.add(token, listener)) for (const part of this.#parts) part.listening?.()
    return this.extent(depth)
  }

  async unlisten(token: string, depth?: number): Promise<void> {
    this.depth.enter(depth)
    this.fanOut.remove(token)
    // A log, a listener and whatever else an object keeps each have a record.
    if ([...this.runtime.storage.kv.list({ limit: 1 })].length || this.alarm.isNeeded) return
    // Even an emptied database is billed, and anyone who may subscribe to a new key makes one.
    await this.deleteAll()
  }

  // What parts use.

  /** Deletes all that the object has stored, and starts again from nothing. */
  deleteAll(): Promise<void> {
    const deleted = this.runtime.storage.deleteAll()
    this.alarm.forget()
    this.log.reset()
    this.#announced = 0
    return deleted
  }

  /** Stores all that `write` does, or none of it. */
  transaction<T>(write: () => T): T {
    try {
      return this.runtime.storage.transactionSync(write)
    } catch (error) {
      this.log.load()
      throw error
    }
  }

  /** Sees to it that what the log has gained is delivered even after a crash. For when `announce` comes in a later turn. */
  owe(): void {
    if (this.#announced !== endOf(this.log)) this.fanOut.owe()
    this.alarm.update()
  }

  /**
   * Sends listeners what the log has gained. Nothing leaves an object before its writes are stored, so no one sees an
   * event that could be lost.
   */
  announce(): void {
    const { log, fanOut } = this
    const cursor = this.#announced
    const end = endOf(log)
    if (cursor !== end) {
      const entries = log.after(cursor)
      this.#announced = end
      fanOut.owe()
      this.runtime.sockets.send(entries, end)
      fanOut.send({ cursor, entries })
      log.trim()
    }
    this.alarm.update()
  }
}
