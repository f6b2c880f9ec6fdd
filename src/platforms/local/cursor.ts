import type { SqlCursor, SqlValue } from '../../state/core/store.ts'

type Row = Record<string, SqlValue>

/** Rows as `node:sqlite` gives them. */
export interface RowSource {
  next(): unknown[] | undefined
  /** Called once, at the end of the rows or before. */
  end(): void
}

function toValue(value: unknown): SqlValue {
  if (typeof value === 'bigint') return Number(value)
  return value instanceof Uint8Array ? value.slice().buffer : (value as SqlValue)
}

const ITERATOR = Object.getPrototypeOf(Object.getPrototypeOf([].values()))

/** It has the helpers of iterators, and can be read on after a loop over it was left. */
export const iteratorOf = <T>(next: () => IteratorResult<T>): IterableIterator<T> =>
  Object.assign(Object.create(ITERATOR), { next })

/** It reads one row ahead, so that a query fails as it is made, and ends with its last row. */
export class LocalCursor implements SqlCursor<Row> {
  readonly columnNames: string[]
  readonly rowsWritten: number
  /** The rows that it has given, and not those that SQLite looked at. */
  rowsRead = 0
  #source: RowSource | undefined
  #ahead: unknown[] | undefined

  constructor(source: RowSource, columnNames: string[], rowsWritten: number) {
    this.#source = source
    this.columnNames = columnNames
    this.rowsWritten = rowsWritten
    this.#step()
  }

  #step(): void {
    this.#ahead = undefined
    try {
      this.#ahead = this.#source?.next()
    } finally {
      if (!this.#ahead) this.close()
    }
  }

  #nextValues(): IteratorResult<SqlValue[], undefined> {
    const values = this.#ahead
    if (!values) return { done: true, value: undefined }
    this.rowsRead++
    this.#step()
    return { done: false, value: values.map(toValue) }
  }

  next(): IteratorResult<Row, undefined> {
    const { done, value } = this.#nextValues()
    if (done) return { done, value }
    return { done: false, value: Object.fromEntries(this.columnNames.map((name, at) => [name, value[at] as SqlValue])) }
  }

  toArray(): Row[] {
    return [...this]
  }

  one(): Row {
    const { done, value } = this.next()
    if (!done && !this.#ahead) return value
    this.close()
    throw new Error(`Expected exactly one result from SQL query, but got ${done ? 'no' : 'multiple'} results.`)
  }

  raw<Values extends SqlValue[]>(): IterableIterator<Values> {
    return iteratorOf(() => this.#nextValues() as IteratorResult<Values>)
  }

  close(): void {
    const source = this.#source
    this.#source = this.#ahead = undefined
    source?.end()
  }

  [Symbol.iterator](): IterableIterator<Row> {
    return iteratorOf(() => this.next())
  }

  [Symbol.dispose](): void {
    this.close()
  }
}
