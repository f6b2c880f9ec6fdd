import { OWN_TABLE, type Sql } from '../core/store.ts'
import { type Migration, type MigrationSite, runMigration } from './migrations.ts'
import { columnsOf, copySequence, type SchemaEntry, schemaOf } from './sql/schema.ts'
import { fold, mentions, quote, type Statement, split, withoutRollback } from './sql/statements.ts'

// For rooms whose code ran unguarded, under edgemux 0.2.0. All of it needs a transaction, and foreign keys off.

const COPY = `${OWN_TABLE}copy`

const statementOf = ({ sql }: SchemaEntry): Statement => split(sql)[0] as Statement

export const rollsBack = (entry: SchemaEntry): boolean =>
  /rollback/i.test(entry.sql) && withoutRollback(statementOf(entry)) !== statementOf(entry).text

/** Makes each table and trigger that would `ROLLBACK` anew, as it would be made today. */
export function replaceRollbacks(sql: Sql): void {
  const schema = schemaOf(sql)
  const tables = schema.filter((entry) => entry.type === 'table' && rollsBack(entry))
  const isOnOne = ({ owner }: SchemaEntry): boolean => tables.some(({ name }) => fold(name) === fold(owner))
  // All the triggers, since the order in which they were made decides the one in which they fire.
  const others = schema.filter((entry) => entry.type === 'trigger' || (entry.type === 'index' && isOnOne(entry)))
  for (const { type, name } of others) sql.exec(`DROP ${type} ${quote(name)}`)
  for (const table of tables) remake(sql, table)
  for (const entry of others) sql.exec(withoutRollback(statementOf(entry)))
}

function remake(sql: Sql, entry: SchemaEntry): void {
  const statement = statementOf(entry)
  const table = quote(entry.name)
  const stored = columnsOf(sql, entry.name).flatMap(({ name, isGenerated }) => (isGenerated ? [] : [quote(name)]))
  const columns = mentions(statement, 'WITHOUT', 'ROWID') ? stored : ['_rowid_', ...stored]
  // Columns without a type keep every value as it is.
  sql.exec(`CREATE TABLE ${COPY} (${columns.map((_, at) => `c${at}`)})`)
  sql.exec(`INSERT INTO ${COPY} SELECT ${columns} FROM ${table}`)
  copySequence(sql, entry.name, COPY)
  sql.exec(`DROP TABLE ${table}`)
  sql.exec(withoutRollback(statement))
  sql.exec('UPDATE sqlite_sequence SET name = ? WHERE name = ?', entry.name, COPY)
  sql.exec(`INSERT INTO ${table} (${columns}) SELECT * FROM ${COPY}`)
  sql.exec(`DROP TABLE ${COPY}`)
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
