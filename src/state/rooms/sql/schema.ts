import type { Sql } from '../../core/store.ts'
import { isNotOwn } from './own-tables.ts'
import { fold, quote, type Statement, split } from './statements.ts'

// What a room's database says about itself.

export type SchemaEntry = {
  type: 'table' | 'index' | 'view' | 'trigger'
  name: string
  /** The table that it is, or is on. */
  owner: string
  sql: string
}

export const statementOf = ({ sql }: SchemaEntry): Statement => split(sql)[0] as Statement

/** All that a room's code has created, in that order. */
export function schemaOf(sql: Sql): SchemaEntry[] {
  const query = `SELECT type, name, tbl_name AS owner, sql FROM sqlite_master
    WHERE sql NOT NULL AND name NOT GLOB 'sqlite_*' AND ${isNotOwn('tbl_name')} ORDER BY rowid`
  return sql.exec<SchemaEntry>(query).toArray()
}

export function columnsOf(sql: Sql, table: string): { name: string; isGenerated: boolean }[] {
  const columns = sql.exec<{ name: string; hidden: number }>(`PRAGMA table_xinfo(${quote(table)})`).toArray()
  return columns.map(({ name, hidden }) => ({ name: fold(name), isGenerated: hidden > 0 }))
}

/** Has the `AUTOINCREMENT` of the table `to` go on from where that of `from` stands, so that no id is given twice. */
export function copySequence(sql: Sql, from: string, to: string): void {
  sql.exec('INSERT INTO sqlite_sequence SELECT ?, seq FROM sqlite_sequence WHERE name = ? COLLATE NOCASE', to, from)
}
