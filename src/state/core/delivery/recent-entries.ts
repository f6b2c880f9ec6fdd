import { type Log, type LogEntry, PAGE_EVENTS, PAGE_SIZE } from '../log.ts'

/** At most a page of a log's entries in memory, so that listeners which are a little behind do not each read them. */
export class RecentEntries {
  readonly #log: Log
  /** They skip no id. */
  #entries: LogEntry[] = []
  #size = 0

  constructor(log: Log) {
    this.#log = log
  }

  add(entries: LogEntry[]): void {
    if (!entries.length) return
    if (entries[0]?.[0] !== (this.#entries.at(-1)?.[0] ?? 0) + 1) this.clear()
    for (const entry of entries) {
      this.#entries.push(entry)
      this.#size += entry[1].length
    }
    // As with the log's pages, the last entry may be of any size.
    const limit = PAGE_SIZE + (entries.at(-1) as LogEntry)[1].length
    while (this.#entries.length > PAGE_EVENTS || this.#size > limit) {
      this.#size -= (this.#entries.shift() as LogEntry)[1].length
    }
  }

  /** Some of the entries after `cursor`, and no more than a page. */
  after(cursor: number): LogEntry[] {
    const at = cursor + 1 - (this.#entries[0]?.[0] ?? 0)
    if (cursor >= this.#log.floor && this.#entries[at]) return this.#entries.slice(at)
    const entries = this.#log.after(cursor)
    // A listener that is far behind does not displace what the others need.
    if (at >= 0) this.add(entries)
    return entries
  }

  clear(): void {
    this.#entries = []
    this.#size = 0
  }
}
