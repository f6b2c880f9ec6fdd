import type { SqlCursor, SqlValue } from '../../core/store.ts'

type Row = Record<string, SqlValue>
export type Cursor = SqlCursor<Row>

/** Ends a query without reading the rest of it. The runtime has no method for that, but `one` does it as it refuses. */
export function close(cursor: Cursor): void {
  try {
    if (!cursor.next().done) cursor.one()
  } catch {
    // It has ended either way.
  }
}

/** A cursor over rows that have all been read. SQLite can neither commit nor nest while a write has rows left to give. */
export class FinishedCursor {
  readonly columnNames: string[]
  readonly rowsRead: number
  readonly rowsWritten: number
  readonly #rows: IteratorObject<SqlValue[], undefined>

  constructor(cursor: Cursor) {
    this.columnNames = cursor.columnNames
    this.#rows = [...cursor.raw()].values()
    this.rowsRead = cursor.rowsRead
    this.rowsWritten = cursor.rowsWritten
  }

  #named(values: SqlValue[]): Row {
    return Object.fromEntries(this.columnNames.map((name, at) => [name, values[at] as SqlValue]))
  }

  next(): IteratorResult<Row, undefined> {
    const { done, value } = this.#rows.next()
    return done ? { done, value } : { done, value: this.#named(value) }
  }

  toArray(): Row[] {
    return Array.from(this.#rows, (values) => this.#named(values))
  }

  one(): Row {
    const rows = this.toArray()
    if (rows.length === 1) return rows[0] as Row
    throw new Error(`Expected exactly one result from SQL query, but got ${rows.length ? 'multiple' : 'no'} results.`)
  }

  raw(): Iterable<SqlValue[]> {
    return this.#rows
  }

  [Symbol.iterator](): Iterator<Row> {
    // With the helpers that the runtime's iterators have.
    return Object.assign(Object.create(Object.getPrototypeOf(this.#rows)), { next: () => this.next() })
  }
}
