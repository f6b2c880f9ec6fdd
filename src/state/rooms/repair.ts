import type { Sql } from '../core/store.ts'
import { type Migration, type MigrationSite, runMigration } from './migrations.ts'
import { remakeTables } from './sql/remake.ts'
import { type SchemaEntry, schemaOf, statementOf } from './sql/schema.ts'
import { quote, withoutRollback } from './sql/statements.ts'

// For rooms whose code ran unguarded, under edgemux 0.2.0. All of it needs a transaction, and foreign keys off.

export const rollsBack = (entry: SchemaEntry): boolean =>
  /rollback/i.test(entry.sql) && withoutRollback(statementOf(entry)) !== statementOf(entry).text

/** Makes each table and trigger that would `ROLLBACK` anew, as it would be made today. */
export function replaceRollbacks(sql: Sql): void {
  const tables = schemaOf(sql).filter((entry) => entry.type === 'table' && rollsBack(entry))
  remakeTables(sql, tables)
}

const UNDO = new Error('Only a trial')

/** Each number of migrations that leaves the tables as they are. It finds them by a trial, which it undoes. */
export function countsThatFit(site: MigrationSite, migrations: readonly Migration[]): number[] {
  const { sql, transactions } = site
  const describe = (): string =>
    `${schemaOf(sql)
      .map((entry) => statementOf(entry).text)
      .sort()}`
  const present = describe()
  const counts: number[] = []
  try {
    transactions.run('A trial of migrations', () => {
      // A virtual table comes before the tables that it is made of, and takes them with it.
      for (const { type, name } of schemaOf(sql)) sql.exec(`DROP ${type} IF EXISTS ${quote(name)}`)
      for (let count = 0; ; count++) {
        if (describe() === present) counts.push(count)
        const migration = migrations[count]
        if (!migration) throw UNDO
        runMigration(site, migration, { what: `Migration ${count + 1}`, keysAreOff: true })
      }
    })
  } catch (error) {
    if (error !== UNDO) throw error
  }
  return counts
}
