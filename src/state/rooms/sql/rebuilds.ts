import type { Sql } from '../../core/store.ts'
import type { Cursor } from './cursors.ts'
import { remakeTables } from './remake.ts'
import { columnsOf, copySequence, type SchemaEntry, schemaOf } from './schema.ts'
import { fold, nameAt, quote, type Statement, says } from './statements.ts'

// To change a table, drizzle-kit makes a new one under this prefix, copies the rows, drops the old one and renames the
// new. Run as they are written, the copy and the renaming go wrong in the ways that are mended here.
const NEW = '__new_'
const COLUMNS = '"[^"]+"(?:, "[^"]+")*'
const COPY = new RegExp(`^INSERT INTO \`${NEW}([^\`]+)\`\\((${COLUMNS})\\) SELECT \\2 FROM \`\\1\`$`)

/** Runs a statement that is such a step, and answers nothing for any other. */
export function runRebuildStep(sql: Sql, { text, tokens }: Statement, run: () => Cursor): Cursor | undefined {
  const [, table, list] = COPY.exec(text) ?? []
  if (table && list) return copy(sql, table, fold(list).slice(1, -1).split('", "'))
  const isRenaming = says(tokens, 0, 'ALTER', 'TABLE') && says(tokens, 3, 'RENAME', 'TO')
  return isRenaming && tokens[2]?.name === NEW + tokens[5]?.name ? rename(sql, run) : undefined
}

/**
 * The copy lists every column of the new table. SQLite refuses those that are generated, and reads the name of one that
 * the old table lacks as a string, which it would store in every row.
 */
function copy(sql: Sql, table: string, listed: string[]): Cursor {
  const before = columnsOf(sql, table)
  const after = columnsOf(sql, NEW + table)
  const stored = listed.filter((name) => !after.some((column) => column.name === name && column.isGenerated))
  const added = stored.filter((name) => !before.some((column) => column.name === name))
  const gone = before.filter(({ name, isGenerated }) => !isGenerated && !after.some((column) => column.name === name))
  if (added.length && gone.length && sql.exec(`SELECT 1 FROM ${quote(table)} LIMIT 1`).toArray().length) {
    throw new Error(
      `${table} loses (${gone.map(({ name }) => name).join(', ')}) and gains (${added.join(', ')}), and the SQL does not ` +
        'say whether that is a renaming. Begin the migration with ALTER TABLE and RENAME COLUMN or ADD COLUMN',
    )
  }
  const created = schemaOf(sql).find(({ name }) => name === NEW + table)
  if (created?.sql.includes(' AUTOINCREMENT')) copySequence(sql, table, NEW + table)
  const columns =
    stored
      .filter((name) => !added.includes(name))
      .map(quote)
      .join(', ') || 'rowid'
  return sql.exec(`INSERT INTO ${quote(NEW + table)} (${columns}) SELECT ${columns} FROM ${quote(table)}`)
}

/** SQLite renames no table while a view or a trigger names one that is missing, as the old table now is. */
function rename(sql: Sql, run: () => Cursor): Cursor {
  const dependents = schemaOf(sql).filter(
    ({ type, sql: text }) => (type === 'view' || type === 'trigger') && !text.includes(NEW),
  )
  for (const { type, name } of dependents) sql.exec(`DROP ${type} IF EXISTS ${quote(name)}`)
  const cursor = run()
  for (const dependent of dependents) sql.exec(dependent.sql)
  return cursor
}

/** The table with rows to which a statement adds a column whose default is computed. SQLite does that only to an empty one. */
export function tableToRefill(sql: Sql, { tokens }: Statement): SchemaEntry | undefined {
  const { name, next } = nameAt(tokens, 2)
  if (!says(tokens, 0, 'ALTER', 'TABLE') || !says(tokens, next, 'ADD')) return undefined
  const words = tokens.map(({ word }) => word).join(' ')
  // One value in brackets is constant.
  if (!/ DEFAULT (\( )?CURRENT_| DEFAULT \( (?!(- )?\S+ \))/.test(words.replace(/'[^']*'/g, '0'))) return undefined
  const table = schemaOf(sql).find((entry) => entry.type === 'table' && fold(entry.name) === name)
  return table && sql.exec(`SELECT 1 FROM ${quote(table.name)} LIMIT 1`).toArray().length ? table : undefined
}

/** Runs such a statement while the rows are set aside. Each then gets the default, as a new row would. */
export function refill(sql: Sql, table: SchemaEntry, run: () => Cursor): Cursor {
  let cursor: Cursor | undefined
  remakeTables(sql, [table], () => {
    cursor = run()
  })
  return cursor as Cursor
}
