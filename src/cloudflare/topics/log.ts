/** An event as it is stored: its id, which is one more than the last, and its JSON. */
export type Entry = [id: number, body: string]

export interface Retention {
  /** How many events a key keeps. Default 1,000. */
  events?: number
  /** For how many milliseconds it keeps them. Default: no limit. */
  maxAge?: number
}

/** A log holds the events after `floor`, up to and including `head`. */
export interface Extent {
  floor: number
  head: number
}

/** The most that is read, sent or held for a subscriber at a time. One event may be larger. */
export const PAGE_EVENTS = 256
export const PAGE_SIZE = 256 * 1024

const VERSION = 1
const KEY = 'edgemux:log'

interface Header {
  version: number
  retain: Retention
  /** The last id, written only when the log empties, since the events themselves tell it otherwise. */
  head: number
}

/** The events of one topic key, in its object's SQLite database. Nothing is stored until the first event is. */
export class Log implements Extent {
  floor = 0
  head = 0
  readonly #storage: DurableObjectStorage
  #header: Header | undefined

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage
    this.#header = storage.kv.get<Header>(KEY)
    if (!this.#header) return
    if (this.#header.version !== VERSION) {
      throw new Error(`This topic log has format ${this.#header.version}, which needs a later version of edgemux`)
    }
    const { first, last } = storage.sql
      .exec<{ first: number | null; last: number | null }>(
        'SELECT (SELECT min(id) FROM events) AS first, (SELECT max(id) FROM events) AS last',
      )
      .one()
    this.head = last ?? this.#header.head
    this.floor = first === null ? this.head : first - 1
  }

  append(body: string, retain: Retention): Entry {
    const { sql } = this.#storage
    const stored = this.#header?.retain
    if (!stored) sql.exec('CREATE TABLE events (id INTEGER PRIMARY KEY, at INTEGER NOT NULL, body TEXT NOT NULL)')
    if (!stored || stored.events !== retain.events || stored.maxAge !== retain.maxAge) this.#writeHeader(retain)
    sql.exec('INSERT INTO events VALUES (?, ?, ?)', this.head + 1, Date.now(), body)
    this.head++
    this.trim()
    return [this.head, body]
  }

  /** A page of the events after `cursor`. */
  after(cursor: number): Entry[] {
    const page: Entry[] = []
    if (cursor >= this.head) return page
    let size = 0
    const query = 'SELECT id, body FROM events WHERE id > ? ORDER BY id LIMIT ?'
    for (const entry of this.#storage.sql.exec(query, cursor, PAGE_EVENTS).raw<Entry>()) {
      page.push(entry)
      size += entry[1].length
      if (size >= PAGE_SIZE) break
    }
    return page
  }

  /** Drops what is past the retention. */
  trim(): void {
    if (!this.#header) return
    const { sql } = this.#storage
    const { retain } = this.#header
    let floor = Math.max(this.floor, this.head - (retain.events ?? Number.POSITIVE_INFINITY))
    if (retain.maxAge !== undefined) {
      const query = 'SELECT id FROM events WHERE at > ? ORDER BY id LIMIT 1'
      const [oldest] = sql.exec<{ id: number }>(query, Date.now() - retain.maxAge).toArray()
      floor = Math.max(floor, oldest ? oldest.id - 1 : this.head)
    }
    if (floor === this.floor) return
    sql.exec('DELETE FROM events WHERE id <= ?', floor)
    this.floor = floor
    if (floor === this.head) this.#writeHeader(retain)
  }

  /** When to trim again. Reading trims too, so this only frees space, and need not come often. */
  nextTrim(): number | undefined {
    const maxAge = this.#header?.retain.maxAge
    if (maxAge === undefined || this.floor === this.head) return undefined
    const { at } = this.#storage.sql.exec<{ at: number }>('SELECT at FROM events WHERE id = ?', this.floor + 1).one()
    return Math.max(at + maxAge, Date.now() + Math.min(maxAge, 60_000))
  }

  #writeHeader(retain: Retention): void {
    this.#header = { version: VERSION, retain, head: this.head }
    this.#storage.kv.put(KEY, this.#header)
  }
}
