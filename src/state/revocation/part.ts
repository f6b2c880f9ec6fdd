import type { AlarmJob } from '../core/alarm.ts'
import type { KeyObject, Part, PartHooks } from '../core/key-object.ts'
import type { Extent } from '../core/log.ts'

/** For how many milliseconds a key's last revocation is kept at least: 30 days. */
export const MEMORY = 30 * 24 * 3_600_000
/** How many milliseconds a revocation waits for its watchers. The fan-out tries a failed delivery twice more by then. */
const PATIENCE = 10_000

/** What a watch learns as it begins. */
export interface RevocationExtent extends Extent {
  /** When the key was last revoked, in milliseconds since the epoch. */
  revokedAt?: number | undefined
}

export interface RevocationRequests {
  /** Answers whether every watcher has confirmed it. */
  revoke(depth?: number): Promise<boolean>
}

/** Keeps revocations. It knows its keys among others by the `table` of their logs. */
export const revocationPart = (table = 'revocations'): Part<RevocationRequests> => ({
  requests: ['revoke'],
  open: (object) => new OpenRevocation(object, table),
})

/** One revocation key. Its log has one entry, which is the time of the last revocation. */
class OpenRevocation implements PartHooks<RevocationRequests>, AlarmJob {
  readonly requests = { revoke: (depth?: number) => this.#revoke(depth) }
  readonly #object: KeyObject
  readonly #table: string
  /** One check for each revocation that waits for its watchers. */
  readonly #waiting = new Set<() => void>()
  /** Set once the key is seen to be of another kind. */
  #isForeign = false

  constructor(object: KeyObject, table: string) {
    this.#object = object
    this.#table = table
    object.alarm.add(this)
  }

  get #revokedAt(): number | undefined {
    const { log } = this.#object
    if (log.table !== this.#table) return undefined
    const [last] = log.after(Math.max(log.head - 1, 0))
    return last && Number(last[1])
  }

  /** A key that has only listeners may be one that was never revoked. */
  get #mayBeOurs(): boolean {
    const { log, fanOut } = this.#object
    if (log.table === this.#table) return true
    this.#isForeign ||= log.isStored || !fanOut.isAllThatIsStored
    return !this.#isForeign
  }

  extent(): Pick<RevocationExtent, 'revokedAt'> | undefined {
    const revokedAt = this.#revokedAt
    return revokedAt === undefined ? undefined : { revokedAt }
  }

  /** The first listener starts the alarm that looks for lost ones. */
  listening(): void {
    if (this.#object.fanOut.size === 1 && this.#mayBeOurs) this.#object.alarm.update()
  }

  socketClosed(): void {
    this.#checkWaiting()
  }

  #revoke(depth: number | undefined): Promise<boolean> {
    const { log, fanOut, runtime } = this.#object
    this.#object.depth.enter(depth)
    // A socket object answers a delivery once it has acted on it, and any other watcher closes its socket.
    const sockets = runtime.sockets.list()
    fanOut.onProgress = () => this.#checkWaiting()
    log.preferTable(this.#table)
    log.append(`${Date.now()}`, { events: 1 })
    const isDelivered = fanOut.followDelivery(log.head)
    this.#object.announce()

    return new Promise((resolve) => {
      const settle = (isConfirmed: boolean): void => {
        this.#waiting.delete(check)
        cancelTimer()
        resolve(isConfirmed)
      }
      const check = (): void => {
        while (sockets.length && !sockets.at(-1)?.isOpen) sockets.pop()
        if (!sockets.length && isDelivered()) settle(true)
      }
      const cancelTimer = runtime.schedule(() => settle(false), PATIENCE)
      this.#waiting.add(check)
      check()
    })
  }

  #checkWaiting(): void {
    for (const check of this.#waiting) check()
  }

  /**
   * Every `MEMORY` for as long as anything is stored. That is counted from the revocation, or else from a moment that
   * the object's id gives, so that no waking puts it off and the keys do not all wake at once.
   */
  due(): number | undefined {
    const { fanOut, runtime } = this.#object
    const revokedAt = this.#revokedAt
    if (!revokedAt && !(fanOut.size && this.#mayBeOurs)) return undefined
    const from = revokedAt ?? Number.parseInt(runtime.id.slice(0, 10), 16) % MEMORY
    return from + MEMORY * (1 + Math.floor(Math.max(Date.now() - from, 0) / MEMORY))
  }

  run(): void {
    if (this.#mayBeOurs) this.#object.runtime.waitUntil(this.#tidy())
  }

  /** Every sign-out, and every listener that a crash has lost, would otherwise leave a database to be billed for good. */
  async #tidy(): Promise<void> {
    const { fanOut, runtime } = this.#object
    await fanOut.probe()
    if (fanOut.size || !this.#mayBeOurs) return
    const at = this.#revokedAt
    // Watchers count on the log's ids not going back.
    if (at && (Date.now() < at + MEMORY || runtime.sockets.list().length)) return
    await this.#object.deleteAll()
  }
}
