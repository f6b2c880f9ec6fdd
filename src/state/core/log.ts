import { RpcError } from '../../messages/error.ts'
import type { Sql, Store } from './store.ts'

/** An event as it is stored: its id, which is one more than the last, and its JSON. */
export type LogEntry = [id: number, body: string]

/** The body of the entry that follows the last event of a closed log. It is no JSON, and is not stored. */
export const END = '.'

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
  closed?: boolean
}

/** The id of a log's last entry, which for a closed one is its `END`. */
export const endOf = ({ head, closed }: Extent): number => (closed ? head + 1 : head)

/** The most that is read, sent or held for a subscriber at a time. One event may be larger. */
export const PAGE_EVENTS = 256
export const PAGE_SIZE = 256 * 1024

/** Keeps some events past the retention, for a time. */
export interface Reserve {
  readonly until: number
  /** The last id that may go. */
  floor(): number
}

const KEY = 'edgemux:log'
export const FIRST_TABLE = 'events'

interface Header {
  /** 3 only where `closed` or `table` is set, so that any other log still opens after a rollback. There is no 2. */
  version: 1 | 3
  retain: Retention
  /** The last id, written only when the log empties, since the events themselves tell it otherwise. */
  head: number
  closed?: true
  table?: string
}

const createTable = (sql: Sql, table: string): unknown =>
  sql.exec(`CREATE TABLE ${table} (id INTEGER PRIMARY KEY, at INTEGER NOT NULL, body TEXT NOT NULL)`)

/** Completes a log that has lost its header or its table. One that has neither is made only if it `isNeeded`. */
export function repairLog(
  { kv, sql }: Store,
  table: string,
  { hasTable, isNeeded }: { hasTable: boolean; isNeeded: boolean },
): void {
  const header = kv.get<Header>(KEY)
  // The header of another table, or of a later format, is not for this code to judge.
  if (header ? hasTable || header.table !== table || header.version !== 3 : !hasTable && !isNeeded) return
  if (!hasTable) createTable(sql, table)
  // Where no event tells the last id, the time is higher than any that was given out.
  kv.put(KEY, { version: 3, retain: header?.retain ?? {}, head: Date.now(), table } satisfies Header)
}

/** The events of one topic key, in its object's SQLite database. Nothing is stored until the first event is. */
export class Log implements Extent {
  floor = 0
  head = 0
  closed = false
  reserve: Reserve | undefined
  readonly #storage: Store
  #table = FIRST_TABLE
  #header: Header | undefined

  constructor(storage: Store) {
    this.#storage = storage
    this.load()
  }

  get isStored(): boolean {
    return !!this.#header
  }

  get table(): string {
    return this.#table
  }

  /** Names the table of a log that is yet to be stored. One that is stored says which it has. */
  preferTable(table: string): void {
    if (!this.#header) this.#table = table
  }

  /** For when all that its object stores is being deleted. */
  reset(): void {
    this.#header = undefined
    this.closed = false
    this.floor = this.head = 0
  }

  /** Reads where the log stands. Call it again after rolling back a transaction that may have changed the log. */
  load(): void {
    const header = this.#storage.kv.get<Header>(KEY)
    if (header && header.version !== 1 && header.version !== 3) {
      throw new Error(`This topic log has format ${header.version}, which needs a later version of edgemux`)
    }
    this.#header = header
    this.closed = !!header?.closed
    this.floor = this.head = header?.head ?? 0
    if (!header) return
    const table = header.table ?? FIRST_TABLE
    const query = `SELECT (SELECT min(id) FROM ${table}) AS first, (SELECT max(id) FROM ${table}) AS last`
    const { first, last } = this.#storage.sql.exec<{ first: number | null; last: number }>(query).one()
    this.#table = table
    if (first === null) return
    this.floor = first - 1
    this.head = last
  }

  /** Leaves trimming for later, so that those who listen now can be sent even what the retention would not hold. */
  append(body: string, retain: Retention): void {
    if (this.closed) throw new RpcError(409, 'The topic key is closed')
    const stored = this.#header?.retain
    if (!stored || stored.events !== retain.events || stored.maxAge !== retain.maxAge) this.#writeHeader(retain)
    this.#storage.sql.exec(`INSERT INTO ${this.#table} VALUES (?, ?, ?)`, this.head + 1, Date.now(), body)
    this.head++
  }

  close(retain: Retention): void {
    if (this.closed) return
    this.closed = true
    this.#writeHeader(retain)
  }

  /** Drops every event and skips an id, so that no cursor which was given out fits the log. A closed one opens again. */
  erase(retain: Retention): void {
    this.floor = ++this.head
    this.closed = false
    this.#writeHeader(retain)
    this.#storage.sql.exec(`DELETE FROM ${this.#table}`)
  }

  /** A page of the entries after `cursor`. */
  after(cursor: number): LogEntry[] {
    const table = this.#table
    // The query ends the page itself, since one that is left unfinished keeps a migration from dropping any table.
    const query = `WITH RECURSIVE page (id, body, size) AS (
        SELECT id, body, length(body) FROM ${table} WHERE id = ?
        UNION ALL SELECT next.id, next.body, size + length(next.body) FROM page JOIN ${table} next ON next.id = page.id + 1
        WHERE size < ${PAGE_SIZE} LIMIT ${PAGE_EVENTS}
      ) SELECT id, body FROM page`
    const first = Math.max(cursor, this.floor) + 1
    const page = first <= this.head ? [...this.#storage.sql.exec(query, first).raw<LogEntry>()] : []
    if (this.closed && (page.at(-1)?.[0] ?? cursor) === this.head) page.push([this.head + 1, END])
    return page
  }

  lengthsAfter(cursor: number): number[] {
    const query = `SELECT length(body) AS length FROM ${this.#table} WHERE id > ? ORDER BY id`
    return Array.from(this.#storage.sql.exec<{ length: number }>(query, cursor), ({ length }) => length)
  }

  /** Drops what is past the retention. */
  trim(): void {
    if (!this.#header) return
    const { sql } = this.#storage
    const { retain } = this.#header
    let floor = Math.max(this.floor, this.head - (retain.events ?? Number.POSITIVE_INFINITY))
    if (retain.maxAge !== undefined) {
      const query = `SELECT id FROM ${this.#table} WHERE at > ? ORDER BY id LIMIT 1`
      const [oldest] = sql.exec<{ id: number }>(query, Date.now() - retain.maxAge).toArray()
      floor = Math.max(floor, oldest ? oldest.id - 1 : this.head)
    }
    if (floor > this.floor && this.reserve) floor = Math.min(floor, this.reserve.floor())
    if (floor === this.floor) return
    sql.exec(`DELETE FROM ${this.#table} WHERE id <= ?`, floor)
    this.floor = floor
    if (floor === this.head) this.#writeHeader(retain)
  }

  /** When to trim again. Reading trims too, so this only frees space, and need not come often. */
  due(): number | undefined {
    const maxAge = this.#header?.retain.maxAge
    if (maxAge === undefined || this.floor === this.head) return undefined
    const query = `SELECT at FROM ${this.#table} WHERE id = ?`
    const { at } = this.#storage.sql.exec<{ at: number }>(query, this.floor + 1).one()
    // Rounded up, and not counted from the present, so that no waking puts it off.
    const step = Math.min(maxAge, 60_000)
    return Math.max(Math.ceil((at + maxAge) / step) * step, this.reserve?.until ?? 0)
  }

  run(): void {
    this.trim()
  }

  #writeHeader(retain: Retention): void {
    const table = this.#table
    const { kv, sql } = this.#storage
    if (!this.#header) createTable(sql, table)
    const header: Header = { version: 1, retain, head: this.head }
    if (this.closed) header.closed = true
    if (table !== FIRST_TABLE) header.table = table
    if (header.closed || header.table) header.version = 3
    this.#header = header
    kv.put(KEY, header)
  }
}
