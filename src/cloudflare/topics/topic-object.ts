import { DurableObject } from 'cloudflare:workers'
import { answerClose } from '../../transports/ws/worker-socket.ts'
import { checkSqlite } from '../sqlite.ts'
import { FanOut, type Listener } from './fan-out.ts'
import { type Entry, type Extent, Log, type Retention } from './log.ts'

/**
 * The Durable Object behind topics, one for each key. Export it from the Worker, and bind it as a SQLite class.
 *
 * @example
 * export { TopicObject } from 'edgemux/cloudflare'
 */
export class TopicObject extends DurableObject<unknown> {
  #opened: { log: Log; fanOut: FanOut } | undefined
  /** When the alarm is due, if this instance has set it. */
  #alarm: number | undefined

  /** Not in the constructor, whose errors look to callers like a passing reset, so that subscribers would never fail. */
  #open(): { log: Log; fanOut: FanOut } {
    if (this.#opened) return this.#opened
    const { storage } = this.ctx
    checkSqlite(storage, 'TopicObject')
    const log = new Log(storage)
    this.#opened = { log, fanOut: new FanOut(storage.kv, this.env, log) }
    return this.#opened
  }

  /** @internal Nothing leaves an object before its writes are stored, so no one sees an event that could be lost. */
  publish(body: string, retain: Retention): number {
    const { log, fanOut } = this.#open()
    const entry = log.append(body, retain)
    const frame = `${entry[0]} ${body}`
    for (const socket of this.ctx.getWebSockets()) {
      try {
        socket.send(frame)
      } catch {
        // It is closing, and its subscriber will reopen from its cursor.
      }
    }
    fanOut.send(entry)
    this.#schedule()
    return entry[0]
  }

  /** @internal */
  read(cursor: number): Extent & { entries: Entry[] } {
    return { ...this.#extent(), entries: this.#open().log.after(cursor) }
  }

  /** @internal A socket object listens by request, so that both objects can hibernate. */
  listen(token: string, listener: Listener): Extent {
    this.#open().fanOut.add(token, listener)
    return this.#extent()
  }

  /** @internal */
  async unlisten(token: string): Promise<void> {
    const { log, fanOut } = this.#open()
    fanOut.remove(token)
    // Even an emptied database is billed, and anyone who may subscribe to a new key makes one.
    if (!log.head && !fanOut.size) await this.ctx.storage.deleteAll()
  }

  /** @internal A Worker cannot be called, so it listens on a socket, which lets this object hibernate too. */
  override fetch(): Response {
    const extent = JSON.stringify(this.#extent())
    const { 0: client, 1: socket } = new WebSocketPair()
    this.ctx.acceptWebSocket(socket)
    return new Response(null, { status: 101, webSocket: client, headers: { extent } })
  }

  /** @internal */
  override webSocketClose(socket: WebSocket, code: number): void {
    answerClose(socket, code)
  }

  /** @internal */
  override async alarm(): Promise<void> {
    const { log, fanOut } = this.#open()
    log.trim()
    await fanOut.settle()
    this.#alarm = undefined
    this.#schedule()
  }

  #extent(): Extent {
    const { log } = this.#open()
    log.trim()
    return { floor: log.floor, head: log.head }
  }

  #schedule(): void {
    const { log, fanOut } = this.#open()
    const never = Number.POSITIVE_INFINITY
    const due = Math.min(Date.now() + (fanOut.retryDelay ?? never), log.nextTrim() ?? never)
    if (due >= (this.#alarm ?? never)) return
    this.#alarm = due
    void this.ctx.storage.setAlarm(due)
  }
}
