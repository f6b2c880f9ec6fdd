// What an object keeps its data in. Cloudflare's storage fits as it is. It is spelled out, so that an app on another
// platform compiles without the types of the Workers runtime.

/** Our tables start with this, where a room's own are beside them. */
export const OWN_TABLE = '_edgemux_'

export type SqlValue = ArrayBuffer | string | number | null

declare global {
  interface Disposable {}
}

/** The rows of a query. Each is given once. */
export interface SqlCursor<Row extends Record<string, SqlValue>> extends Disposable {
  next(): IteratorResult<Row, undefined>
  toArray(): Row[]
  /** Throws unless there is exactly one row. Either way the query has ended. */
  one(): Row
  close(): void
  raw<Values extends SqlValue[]>(): IterableIterator<Values>
  columnNames: string[]
  readonly rowsRead: number
  readonly rowsWritten: number
  [Symbol.iterator](): IterableIterator<Row>
}

export interface Sql {
  /** Runs statements, of which the last takes the bindings and gives the rows. */
  exec<Row extends Record<string, SqlValue>>(query: string, ...bindings: unknown[]): SqlCursor<Row>
  readonly databaseSize: number
}

export interface KvListOptions {
  start?: string
  startAfter?: string
  end?: string
  prefix?: string
  reverse?: boolean
  limit?: number
}

/** Structured clones, in the order of their keys. They take part in transactions as rows do. */
export interface Kv {
  get<T = unknown>(key: string): T | undefined
  list<T = unknown>(options?: KvListOptions): Iterable<[string, T]>
  put<T>(key: string, value: T): void
  delete(key: string): boolean
}

/** One SQLite database. The writes of one turn are stored together, and before any answer or event leaves the object. */
export interface Store {
  readonly sql: Sql
  readonly kv: Kv
  /** Undoes what `write` did if it throws. */
  transactionSync<T>(write: () => T): T
  /** Resolves once all writes so far are stored. */
  sync(): Promise<void>
  /** Deletes every table and key, and the alarm. It acts at once. */
  deleteAll(): Promise<void>
  /** Replaces the object's one alarm. It outlives a crash, and may ring early or twice. */
  setAlarm(at: number): Promise<void>
}
