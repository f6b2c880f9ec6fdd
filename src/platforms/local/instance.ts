import type { Schedule } from '../../router/timers.ts'
import type { ObjectRuntime, SubscriberSockets } from '../../state/core/platform.ts'
import type { LocalStore } from './store.ts'

export interface InstanceOwner {
  readonly id: string
  readonly sockets: SubscriberSockets
  crash(cause: unknown): void
  /** The instance takes requests again. */
  unblocked(): void
}

/** What an object runs on, from its waking to its end. Nothing of it reaches the instance that follows. */
export class Instance implements ObjectRuntime {
  readonly id: string
  readonly storage: LocalStore
  readonly sockets: SubscriberSockets
  readonly #owner: InstanceOwner
  readonly #timers = new Set<ReturnType<typeof setTimeout>>()
  #working = 0
  #blocks = 0
  #hasEnded = false

  constructor(owner: InstanceOwner, storage: LocalStore) {
    this.id = owner.id
    this.sockets = owner.sockets
    this.storage = storage
    this.#owner = owner
  }

  get isBusy(): boolean {
    return this.#working + this.#timers.size > 0
  }

  get isBlocked(): boolean {
    return this.#blocks > 0
  }

  readonly schedule: Schedule = (act, ms) => {
    if (this.#hasEnded) return () => {}
    const timer = setTimeout(() => {
      this.#timers.delete(timer)
      try {
        act()
      } catch (error) {
        this.#crash(error)
      }
    }, ms)
    this.#timers.add(timer)
    return () => this.#timers.delete(timer) && clearTimeout(timer)
  }

  waitUntil(work: Promise<unknown>): void {
    this.#working++
    void work.catch((error) => this.#crash(error)).then(() => this.#working--)
  }

  exclusively<T>(work: () => Promise<T>): Promise<T> {
    this.#blocks++
    const done = work().finally(() => {
      this.#blocks--
      this.#owner.unblocked()
    })
    this.waitUntil(done)
    return done
  }

  abort(reason: string): never {
    const error = new Error(reason)
    this.#crash(error)
    throw error
  }

  /** There are no socket objects here. */
  reach(): undefined {
    return undefined
  }

  /** `node:sqlite` has no way to ask. */
  mayHaveBrokenKeys(): boolean {
    return true
  }

  end(): void {
    this.#hasEnded = true
    for (const timer of this.#timers) clearTimeout(timer)
  }

  #crash(cause: unknown): void {
    if (!this.#hasEnded) this.#owner.crash(cause)
  }
}
