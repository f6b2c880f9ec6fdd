import type { DatabaseSync, StatementSync } from 'node:sqlite'
import type { Sql, SqlCursor, SqlValue } from '../../state/core/store.ts'
import { split } from '../../state/rooms/sql/statements.ts'
import { LocalCursor } from './cursor.ts'
import { inputsOf, type Plan, planOf } from './statements.ts'

const MAX_CACHED = 200
/** SQLite's names for its commonest codes, with which Cloudflare ends a message. */
const CODES: Record<number, string> = { 1: 'ERROR', 13: 'FULL', 18: 'TOOBIG', 19: 'CONSTRAINT', 20: 'MISMATCH' }

function worded(error: unknown): unknown {
  const { errcode = 0, message } = error as { errcode?: number; message: string }
  const code = CODES[errcode & 0xff]
  return code ? new Error(`${message}: SQLITE_${code}`) : error
}

interface Prepared {
  statement: StatementSync
  columnNames: string[]
}

/** A statement of a query, and its prepared form while no cursor has that. */
interface Step extends Plan {
  spare?: Prepared | undefined
}

/** What SQL asks of its store. Both throw once that is closed. */
export interface SqlOwner {
  checkOpen(): void
  /** Comes before each write. */
  begin(): void
}

/** Cloudflare's `sql` on a database of `node:sqlite`. */
export class LocalSql implements Sql {
  readonly #database: DatabaseSync
  readonly #owner: SqlOwner
  readonly #steps = new Map<string, Step[]>()
  readonly #unfinished = new Set<LocalCursor>()
  readonly #changes: StatementSync

  constructor(database: DatabaseSync, owner: SqlOwner) {
    this.#database = database
    this.#owner = owner
    this.#changes = database.prepare('SELECT total_changes() AS count')
  }

  get databaseSize(): number {
    return this.#database
      .prepare('SELECT page_count * page_size AS size FROM pragma_page_count, pragma_page_size')
      .get()?.size as number
  }

  exec<Row extends Record<string, SqlValue>>(query: string, ...bindings: unknown[]): SqlCursor<Row> {
    this.#owner.checkOpen()
    const steps = this.#steps.get(query) ?? this.#plan(query)
    try {
      for (const step of steps.slice(0, -1)) this.#run(step, []).close()
      return this.#run(steps.at(-1) as Step, bindings) as unknown as SqlCursor<Row>
    } catch (error) {
      throw worded(error)
    }
  }

  /** For when the tables may have changed, and with them the columns of a query. */
  forgetStatements(): void {
    this.#steps.clear()
  }

  /** An unfinished query keeps any table from being dropped. */
  closeCursors(): void {
    for (const cursor of this.#unfinished) cursor.close()
  }

  #plan(query: string): Step[] {
    const steps = split(query).map(planOf)
    if (!steps.length) throw new Error('SQL code did not contain a statement.')
    if (this.#steps.size >= MAX_CACHED) this.#steps.clear()
    // A pragma may act as it is prepared.
    if (steps.every(({ kind }) => kind === 'read' || kind === 'write')) this.#steps.set(query, steps)
    return steps
  }

  #prepare(text: string): Prepared {
    const statement = this.#database.prepare(text)
    statement.setReturnArrays(true)
    // It would otherwise throw for an integer past 2^53, which Cloudflare rounds.
    statement.setReadBigInts(true)
    return { statement, columnNames: statement.columns().map(({ name }) => name) }
  }

  #run(step: Step, bindings: unknown[]): LocalCursor {
    const inputs = inputsOf(step, bindings)
    const prepared = step.spare ?? this.#prepare(step.text)
    step.spare = undefined
    const { statement } = prepared
    const columnNames = [...prepared.columnNames]

    if (step.kind !== 'read') {
      if (step.kind !== 'pragma') this.#owner.begin()
      const before = this.#countChanges(step)
      const rows = (statement.all(...inputs) as unknown as unknown[][]).values()
      step.spare = prepared
      if (step.kind === 'schema') this.forgetStatements()
      return new LocalCursor(
        { next: () => rows.next().value, end() {} },
        columnNames,
        this.#countChanges(step) - before,
      )
    }

    const rows = statement.iterate(...inputs)
    let cursor: LocalCursor | undefined
    let hasEnded = false
    const next = (): unknown[] | undefined => {
      try {
        return (rows.next().value as unknown as unknown[] | null) ?? undefined
      } catch (error) {
        throw worded(error)
      }
    }
    const end = (): void => {
      hasEnded = true
      rows.return?.()
      step.spare = prepared
      if (cursor) this.#unfinished.delete(cursor)
    }
    cursor = new LocalCursor({ next, end }, columnNames, 0)
    if (!hasEnded) this.#unfinished.add(cursor)
    return cursor
  }

  /** A change of the schema counts as a row. */
  #countChanges({ kind }: Step): number {
    const rows = this.#changes.get()?.count as number
    if (kind !== 'schema') return rows
    return rows + (this.#database.prepare('PRAGMA schema_version').get()?.schema_version as number)
  }
}
