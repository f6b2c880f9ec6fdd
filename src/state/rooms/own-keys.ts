import type { Kv, KvListOptions } from '../core/store.ts'

/** Our keys start with this. */
export const OWN_KEY = 'edgemux:'
/** The first key that sorts after all of ours. */
const PAST_OWN_KEYS = 'edgemux;'

const isOwn = (key: string): boolean => `${key}`.startsWith(OWN_KEY)

/** An object's keys as a room's code has them: without ours. */
export class GuardedKv {
  readonly #kv: Kv
  #hasListed = false

  constructor(kv: Kv) {
    this.#kv = kv
  }

  get(key: string): unknown {
    return isOwn(key) ? undefined : this.#kv.get(key)
  }

  put(key: string, value: unknown): void {
    if (isOwn(key))
      throw new TypeError(`Keys that start with "${OWN_KEY}" belong to edgemux, so a room cannot put "${key}"`)
    this.#kv.put(key, value)
  }

  delete(key: string): boolean {
    return !isOwn(key) && this.#kv.delete(key)
  }

  list(options: KvListOptions = {}): Iterable<[string, unknown]> {
    this.#hasListed = true
    const entries = this.#skipOwn(this.#kv.list(options), options)
    // Like the runtime's, it can be read on after a loop over it was left.
    return Object.assign(entries, { return: undefined })
  }

  /** Jumps over our keys, of which each task and each listener has one. */
  *#skipOwn(entries: Iterable<[string, unknown]>, options: KvListOptions): Generator<[string, unknown]> {
    let given = 0
    for (const entry of entries) {
      if (isOwn(entry[0])) {
        const rest = { ...options }
        if (options.limit) rest.limit = options.limit - given
        if (options.reverse) rest.end = OWN_KEY
        else Object.assign(rest, { start: PAST_OWN_KEYS, startAfter: undefined })
        return yield* this.#kv.list(rest)
      }
      given++
      yield entry
    }
  }

  /** Ends a listing that is unfinished, which keeps any table from being dropped. The runtime does so for a new one. */
  release(): void {
    if (this.#hasListed) Array.from(this.#kv.list({ prefix: OWN_KEY, limit: 1 }))
    this.#hasListed = false
  }
}
