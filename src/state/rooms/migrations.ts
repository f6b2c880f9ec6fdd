import type { Sql } from '../core/store.ts'
import type { RoomContext, RoomOptions } from './definition.ts'
import { checkReferences, isReferredTo } from './sql/foreign-keys.ts'
import type { Supervisor } from './sql/guarded-sql.ts'
import { refill, runRebuildStep, tableToRefill } from './sql/rebuilds.ts'
import { mentions, nameAt, pragmaOf, type Statement, says } from './sql/statements.ts'
import type { Transactions } from './transactions.ts'

export type Migration = NonNullable<RoomOptions['migrations']>[number]

/** Undoes a migration that has to begin again with foreign keys off, since SQLite cannot switch them midway. */
export class NeedsKeysOff extends Error {}

/** With foreign keys on, to drop a table is to delete its rows first, and so the rows that refer to them. */
function needsKeysOff(sql: Sql, statement: Statement): boolean {
  const { tokens } = statement
  if (says(tokens, 0, 'DROP', 'TABLE')) {
    return isReferredTo(sql, nameAt(tokens, says(tokens, 2, 'IF', 'EXISTS') ? 4 : 2).name ?? '')
  }
  // SQLite refuses to add such a column while they are on.
  if (says(tokens, 0, 'ALTER', 'TABLE')) return mentions(statement, 'REFERENCES') && mentions(statement, 'DEFAULT')
  const pragma = pragmaOf(statement)
  return pragma?.name === 'foreign_keys' && pragma.to === false
}

export interface MigrationSite {
  /** The database itself, which the migration has through `context`. */
  sql: Sql
  transactions: Transactions
  context: RoomContext
}

/**
 * Runs a migration as a transaction, after `begin`. Keys that are off stay so to its end, whatever it says: drizzle-kit
 * switches them on again after the first of the tables that it rebuilds.
 */
export function runMigration(
  { sql, transactions, context }: MigrationSite,
  migration: Migration,
  { what, keysAreOff, begin }: { what: string; keysAreOff: boolean; begin?: () => void },
): void {
  let stop: NeedsKeysOff | undefined
  const supervisor: Supervisor = (statement, run) => {
    const filled = tableToRefill(sql, statement)
    if (!keysAreOff && (filled || needsKeysOff(sql, statement))) {
      stop = new NeedsKeysOff('The migration will begin again with foreign keys off')
      throw stop
    }
    return filled ? refill(sql, filled, run) : (runRebuildStep(sql, statement, run) ?? run())
  }
  const migrate = (): unknown => {
    begin?.()
    // The runtime refuses SQL that is only a comment, as a file of it may be.
    const result =
      typeof migration === 'function' ? migration(context) : context.sql.exec(`${migration}\n;SELECT 1`).one()
    // Its code may have caught that.
    if (stop) throw stop
    if (keysAreOff) checkReferences(sql)
    return result
  }
  try {
    transactions.supervised(supervisor, () => transactions.run(what, migrate))
  } catch (cause) {
    throw stop ?? new Error(`${what} failed, and was undone: ${cause}`, { cause })
  }
}
