import { Hub } from '../core/key-object.ts'
import type { Extent } from '../core/log.ts'

/** For how many milliseconds a key's last revocation is kept at least: 30 days. */
export const MEMORY = 30 * 24 * 3_600_000

/** What a watch learns as it begins. */
export interface Standing extends Extent {
  /** When the key was last revoked, in milliseconds since the epoch. */
  revokedAt?: number | undefined
}

/** The parts of one revocation key. Its log has one entry, which is the time of the last revocation. */
export class RevocationHub extends Hub {
  readonly #state: DurableObjectState
  /** One check for each revocation that waits for its watchers. */
  readonly #waiting = new Set<() => void>()

  constructor(state: DurableObjectState, env: unknown) {
    super(state, env, 'RevocationObject')
    this.#state = state
    this.fanOut.onProgress = () => this.checkWaiting()
    this.alarm.add({ due: () => this.#tidyAt(), run: () => state.waitUntil(this.#tidy()) })
  }

  get #revokedAt(): number | undefined {
    const [last] = this.log.after(Math.max(this.log.head - 1, 0))
    return last && Number(last[1])
  }

  override extent(): Standing {
    return { ...super.extent(), revokedAt: this.#revokedAt }
  }

  /** Resolves with whether every watcher had ended what it holds within `patience` milliseconds. */
  revoke(patience: number): Promise<boolean> {
    const { log, fanOut } = this
    // A socket object answers a delivery once it has acted on it, and a Worker closes its link.
    const links = this.#state.getWebSockets()
    log.append(`${Date.now()}`, { events: 1 })
    const isDelivered = fanOut.followDelivery(log.head)
    this.announce()

    return new Promise((resolve) => {
      const settle = (isConfirmed: boolean): void => {
        this.#waiting.delete(check)
        clearTimeout(timer)
        resolve(isConfirmed)
      }
      const check = (): void => {
        while (links.length && links.at(-1)?.readyState !== WebSocket.OPEN) links.pop()
        if (!links.length && isDelivered()) settle(true)
      }
      const timer = setTimeout(() => settle(false), patience)
      this.#waiting.add(check)
      check()
    })
  }

  checkWaiting(): void {
    for (const check of this.#waiting) check()
  }

  /** Every `MEMORY` for as long as anything is stored, counted from the revocation where there is one. */
  #tidyAt(): number | undefined {
    const at = this.#revokedAt
    if (!at) return this.fanOut.size ? Date.now() + MEMORY : undefined
    return at + MEMORY * (1 + Math.floor(Math.max(Date.now() - at, 0) / MEMORY))
  }

  /** Every sign-out, and every listener that a crash has lost, would otherwise leave a database to be billed for good. */
  async #tidy(): Promise<void> {
    await this.fanOut.probe()
    if (this.fanOut.size) return
    const at = this.#revokedAt
    // Watchers count on the log's ids not going back.
    if (at && (Date.now() < at + MEMORY || this.#state.getWebSockets().length)) return
    await this.#state.blockConcurrencyWhile(async () => {
      await this.#state.storage.deleteAll()
      this.alarm.forget()
      this.reload()
    })
  }
}
