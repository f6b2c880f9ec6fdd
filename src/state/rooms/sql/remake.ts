import { OWN_TABLE, type Sql } from '../../core/store.ts'
import { columnsOf, copySequence, type SchemaEntry, schemaOf, statementOf } from './schema.ts'
import { fold, mentions, quote, withoutRollback } from './statements.ts'

const COPY = `${OWN_TABLE}copy`

/**
 * Makes tables anew with their rows and indexes, and every trigger, each without `ROLLBACK`. `whileEmpty` runs before a
 * table has its rows back. It needs a transaction, and foreign keys off.
 */
export function remakeTables(sql: Sql, tables: SchemaEntry[], whileEmpty?: () => void): void {
  const isOnOne = ({ owner }: SchemaEntry): boolean => tables.some(({ name }) => fold(name) === fold(owner))
  // All the triggers, since the order in which they were made decides the one in which they fire.
  const others = schemaOf(sql).filter((entry) => entry.type === 'trigger' || (entry.type === 'index' && isOnOne(entry)))
  for (const { type, name } of others) sql.exec(`DROP ${type} ${quote(name)}`)
  for (const table of tables) remake(sql, table, whileEmpty)
  for (const entry of others) sql.exec(withoutRollback(statementOf(entry)))
}

function remake(sql: Sql, entry: SchemaEntry, whileEmpty: (() => void) | undefined): void {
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
  whileEmpty?.()
  sql.exec(`INSERT INTO ${table} (${columns}) SELECT * FROM ${COPY}`)
  sql.exec(`DROP TABLE ${COPY}`)
}
