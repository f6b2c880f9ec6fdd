import { OWN_TABLE } from '../../core/store.ts'
import { nameAt, pragmaOf, type Statement, says } from './statements.ts'

/** The condition that a column names no table of ours or of the runtime's. */
export const isNotOwn = (column: string): string => `${column} NOT GLOB '${OWN_TABLE}*' AND ${column} NOT GLOB '_cf_*'`

/** What stands before the name of something that a statement makes, changes or ties itself to. */
const BEFORE_TARGET = /^(INTO|UPDATE|ABORT|FAIL|IGNORE|REPLACE|ROLLBACK|TABLE|INDEX|VIEW|TRIGGER|EXISTS|TO|REFERENCES)$/

/** The lists of tables, and the column by which each names them. */
const LISTS = { sqlite_master: 'tbl_name', sqlite_schema: 'tbl_name', pragma_table_list: 'name' }

/** Refuses a statement that would change a table of ours. One that names it may read it. */
export function protectOwnTables({ tokens }: Statement): void {
  for (const [at, { word }] of tokens.entries()) {
    const isTarget =
      BEFORE_TARGET.test(word) || says(tokens, at - 1, 'DELETE', 'FROM') || (word === 'ON' && says(tokens, 0, 'CREATE'))
    if (!isTarget) continue
    const { name } = nameAt(tokens, at + 1)
    if (name?.startsWith(OWN_TABLE)) throw new TypeError(`${name} belongs to edgemux, and a room cannot change it`)
  }
}

/** Has a query that lists tables leave ours out, so that code which empties or drops all that it finds spares them. */
export function hideOwnTables(statement: Statement): string | undefined {
  const { text, tokens } = statement
  if (pragmaOf(statement)?.name === 'table_list' && tokens.at(-1)?.name === 'table_list') {
    return `SELECT * FROM pragma_table_list WHERE ${isNotOwn('name')}`
  }
  const names = new Set(tokens.map(({ name }) => name))
  const columns = names.has('rowid') ? 'rowid, *' : '*'
  // A common table expression goes before a table of the same name.
  const shadows = Object.entries(LISTS)
    // A list that is called with arguments cannot be stood in for.
    .filter(([list]) => names.has(list) && !tokens.some(({ name }, at) => name === list && says(tokens, at + 1, '(')))
    .map(([list, column]) => `${list} AS (SELECT ${columns} FROM main.${list} WHERE ${isNotOwn(column)})`)
    .join(', ')
  if (!shadows) return undefined
  if (says(tokens, 0, 'SELECT')) return `WITH ${shadows} ${text}`
  if (!says(tokens, 0, 'WITH')) return undefined
  const first = tokens[says(tokens, 1, 'RECURSIVE') ? 2 : 1]?.at
  return `${text.slice(0, first)}${shadows}, ${text.slice(first)}`
}
