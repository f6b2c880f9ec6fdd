import type { DatabaseSync } from 'node:sqlite'
import { MAX_DELAY } from '../../router/timers.ts'
import type { Address } from '../../state/core/platform.ts'

/** At a start, those due within this many milliseconds ring at once. So a task that was cut short does not wait. */
const SOON = 5000
/** How many milliseconds lie before an alarm that failed rings again. */
const RETRY = 10_000

/** The alarms of all objects: stored, and each with a timer. */
export class Alarms {
  readonly #database: DatabaseSync
  readonly #ring: (address: Address) => Promise<unknown> | undefined
  readonly #byId = new Map<string, { at: number; timer: ReturnType<typeof setTimeout> }>()

  /** `ring` answers nothing where no definition has the address. Such an alarm waits for a start that has one. */
  constructor(database: DatabaseSync, ring: (address: Address) => Promise<unknown> | undefined) {
    this.#database = database
    this.#ring = ring
    database.exec('CREATE TABLE IF NOT EXISTS alarms (id TEXT PRIMARY KEY, address TEXT NOT NULL, at REAL NOT NULL)')
  }

  start(): void {
    const rows = this.#database.prepare('SELECT * FROM alarms').all() as { id: string; address: string; at: number }[]
    for (const { id, address, at } of rows) this.#wait(id, JSON.parse(address), at, at < Date.now() + SOON ? 0 : at)
  }

  stop(): void {
    for (const { timer } of this.#byId.values()) clearTimeout(timer)
    this.#byId.clear()
  }

  get(id: string): number | undefined {
    return this.#byId.get(id)?.at
  }

  /** An alarm that has rung stays stored until its object sets or clears it. */
  set(id: string, address: Address, at: number | undefined): void {
    if (at !== undefined) {
      this.#database.prepare('INSERT OR REPLACE INTO alarms VALUES (?, ?, ?)').run(id, JSON.stringify(address), at)
      return void this.#wait(id, address, at, at)
    }
    this.#database.prepare('DELETE FROM alarms WHERE id = ?').run(id)
    clearTimeout(this.#byId.get(id)?.timer)
    this.#byId.delete(id)
  }

  #wait(id: string, address: Address, at: number, ringAt: number): void {
    const ring = (): void => {
      this.#ring(address)?.catch((error) => {
        if (this.#byId.get(id)?.timer !== timer) return
        console.error(`edgemux: the alarm of ${address.name} at ${JSON.stringify(address.key)} failed:`, error)
        this.#wait(id, address, at, Date.now() + RETRY)
      })
    }
    clearTimeout(this.#byId.get(id)?.timer)
    // One that is further off than a timer reaches rings early, and is set again.
    const timer = setTimeout(ring, Math.min(Math.max(ringAt - Date.now(), 0), MAX_DELAY))
    this.#byId.set(id, { at, timer })
  }
}
