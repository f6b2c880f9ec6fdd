import type { ObjectRuntime } from '../../core/platform.ts'
import type { Sql } from '../../core/store.ts'
import { type Cursor, close, FinishedCursor } from './cursors.ts'
import { checkReferences } from './foreign-keys.ts'
import { hideOwnTables, protectOwnTables } from './own-tables.ts'
import { mentions, pragmaOf, type Statement, says, split, withoutRollback } from './statements.ts'

/** SQL without any of this is one statement that needs no care, and is not parsed. */
const NOTABLE = /;|rollback|deferred|pragma|drop|_edgemux_|sqlite_/i
const mayWriteAndGiveRows = (text: string): boolean => /returning|explain/i.test(text) && !/^\s*select/i.test(text)
/** The pragmas that would hold for every later call. Each is off unless it is set. */
const SWITCHES =
  /^(case_sensitive_like|defer_foreign_keys|ignore_check_constraints|legacy_alter_table|recursive_triggers|reverse_unordered_selects)$/
/** Of one transaction. Further ones are left to the garbage collector, so that a long loop does not fill the memory. */
const MAX_CURSORS = 10_000

/** Runs a migration's statement, by `run` or in another way. */
export type Supervisor = (statement: Statement, run: () => Cursor) => Cursor

/**
 * Runs the SQL of a room's code so that it affects only its own transaction. That is a savepoint within one transaction
 * of SQLite's, which other calls share, and whose failure resets the object.
 */
export class GuardedSql {
  /** Set while a migration runs. */
  supervisor: Supervisor | undefined
  readonly #runtime: ObjectRuntime
  readonly #sql: Sql
  readonly #onWrite: () => void
  /** Whether any table may have a key that is checked only at the commit. */
  #hasDeferredKeys: boolean
  // What the transaction under way has done.
  #hasWritten = false
  #cursors: Cursor[] = []
  readonly #switched = new Set<string>()

  constructor(runtime: ObjectRuntime, hasDeferredKeys: boolean, onWrite: () => void) {
    this.#runtime = runtime
    this.#sql = runtime.storage.sql
    this.#hasDeferredKeys = hasDeferredKeys
    this.#onWrite = onWrite
  }

  exec(query: string, bindings: unknown[]): Cursor {
    const statements = this.supervisor || NOTABLE.test(query) ? split(query) : []
    const last = statements.pop()
    if (!last) return this.#run(query, bindings)
    // Given them together, the runtime would leave each that has rows unfinished, and out of our reach.
    for (const statement of statements) close(this.#runStatement(statement, []))
    return this.#runStatement(last, bindings)
  }

  #runStatement(statement: Statement, bindings: unknown[]): Cursor {
    const { tokens } = statement
    protectOwnTables(statement)
    const { name = '', to } = pragmaOf(statement) ?? {}
    if (name === 'foreign_keys' && to === false && !this.supervisor) {
      throw new TypeError('Only a migration can switch foreign keys off. To check them later, set defer_foreign_keys')
    }
    // SQLite would forget what it had yet to check.
    if (name === 'defer_foreign_keys' && to === false) this.check()
    if (to && SWITCHES.test(name)) this.#switched.add(name)
    if (mentions(statement, 'INITIALLY', 'DEFERRED')) this.#hasDeferredKeys = true
    // It may count no row.
    if (says(tokens, 0, 'DROP')) this.#wrote()
    const run = (): Cursor => {
      const text = withoutRollback(statement)
      return this.#run(hideOwnTables({ text, tokens }) ?? text, bindings)
    }
    return this.supervisor ? this.supervisor(statement, run) : run()
  }

  #run(text: string, bindings: unknown[]): Cursor {
    let cursor: Cursor
    try {
      cursor = this.#sql.exec(text, ...bindings)
    } catch (error) {
      // With `OR FAIL`, the rows before the conflict stay.
      this.#hasWritten = true
      throw error
    }
    if (mayWriteAndGiveRows(text)) cursor = new FinishedCursor(cursor) as unknown as Cursor
    if (cursor.rowsWritten) this.#wrote()
    else if (this.#cursors.length < MAX_CURSORS) this.#cursors.push(cursor)
    return cursor
  }

  #wrote(): void {
    this.#hasWritten = true
    this.#onWrite()
  }

  /** Throws if the commit would fail for what has been written. */
  check(): void {
    const defers = this.#hasDeferredKeys || this.#switched.has('defer_foreign_keys')
    if (!defers || !this.#hasWritten || !this.#runtime.mayHaveBrokenKeys()) return
    checkReferences(this.#sql)
    // SQLite still counts the rows of a dropped table when another has taken its place. This clears the count.
    this.#sql.exec('PRAGMA defer_foreign_keys = OFF')
  }

  /** Leaves nothing of a transaction to the next. A query that is unfinished keeps any table from being dropped. */
  release(keepsCursors: boolean): void {
    if (!keepsCursors) for (const cursor of this.#cursors) close(cursor)
    this.#cursors = []
    this.#hasWritten = false
    if (!this.#switched.size) return
    for (const name of this.#switched) this.#sql.exec(`PRAGMA ${name} = OFF`)
    this.#switched.clear()
  }
}
