import { OWN_TABLE } from '../../state/core/store.ts'
import { stepsToDeclare } from './set-up.ts'

/** Throws for an object whose class has the older, key-value storage. */
export function checkSqlite(storage: DurableObjectStorage, object: string): void {
  try {
    storage.sql.databaseSize
  } catch (cause) {
    throw new TypeError(
      `${object} needs SQLite: list its class under new_sqlite_classes, in place of new_classes. A class that was ` +
        `deployed without SQLite cannot change, so export it under a new name and bind that.${stepsToDeclare('NewName')}`,
      { cause },
    )
  }
}

const PROBE = `${OWN_TABLE}probe`
const PROBE_ROWS = 8

/**
 * SQLite counts the deferred keys that are broken, and does not tell the count. But when a key changes, it looks a second
 * time for the rows that refer to it only while that count is not 0. So the rows that a change in a small table of ours
 * reads say whether a room's tables have to be searched.
 */
export function mayHaveBrokenKeys(sql: SqlStorage): boolean {
  sql.exec(`CREATE TABLE IF NOT EXISTS ${PROBE} (id INTEGER PRIMARY KEY,
    parent REFERENCES ${PROBE} DEFERRABLE INITIALLY DEFERRED)`)
  const probe = (): SqlStorageCursor<never> => sql.exec(`UPDATE ${PROBE} SET id = id WHERE id = 1`)
  let cursor = probe()
  if (!cursor.rowsWritten) {
    sql.exec(`INSERT INTO ${PROBE} (parent) VALUES ${Array(PROBE_ROWS).fill('(NULL)')}`)
    cursor = probe()
  }
  return cursor.rowsRead > PROBE_ROWS * 1.5
}
