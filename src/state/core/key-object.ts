import { checkSqlite } from '../../platforms/cloudflare/sqlite.ts'
import { sendToWorkers } from '../../platforms/cloudflare/worker-sockets.ts'
import { Alarm } from './alarm.ts'
import { FanOut } from './delivery/fan-out.ts'
import { RequestDepth } from './depth.ts'
import { type Extent, endOf, Log } from './log.ts'

/** The parts of one key's object: its log, those who listen to it, and the alarm that they share. */
export class Hub {
  readonly log: Log
  readonly fanOut: FanOut
  readonly alarm: Alarm
  readonly depth: RequestDepth
  readonly #state: DurableObjectState
  /** The last id that listeners have been sent. */
  #announced: number

  /** `title` names the object in errors. */
  constructor(state: DurableObjectState, env: unknown, title: string, table?: string) {
    const { storage } = state
    checkSqlite(storage, title)
    const alarm = new Alarm(storage)
    const depth = new RequestDepth(env, () => alarm.update())
    this.#state = state
    this.alarm = alarm
    this.depth = depth
    this.log = new Log(storage, table)
    this.fanOut = new FanOut(storage.kv, depth, this.log)
    this.#announced = endOf(this.log)
    alarm.add({ due: () => (depth.isAwaited ? 0 : undefined), run: () => depth.renew() })
    alarm.add(this.log)
    alarm.add(this.fanOut)
  }

  extent(): Extent {
    const { log } = this
    log.trim()
    return { floor: log.floor, head: log.head, closed: log.closed }
  }

  /** Starts again from what is stored, after the object's storage has been deleted. */
  protected reload(): void {
    this.log.load()
    this.#announced = endOf(this.log)
  }

  /** Stores all that `write` does, or none of it. */
  transaction<T>(write: () => T): T {
    try {
      return this.#state.storage.transactionSync(write)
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
      sendToWorkers(this.#state, entries, end)
      fanOut.send({ cursor, entries })
      log.trim()
    }
    this.alarm.update()
  }
}
