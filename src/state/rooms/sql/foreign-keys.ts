import { close } from './cursors.ts'
import { OWN_TABLE } from './own-tables.ts'
import { schemaOf } from './schema.ts'
import { fold, quote } from './statements.ts'

const PROBE = `${OWN_TABLE}probe`
const PROBE_ROWS = 8

/** Throws if any row refers to one that is not there. It reads every table that has a foreign key. */
export function checkReferences(sql: SqlStorage): void {
  const cursor = sql.exec<{ table: string; rowid: number | null; parent: string; fkid: number }>(
    'PRAGMA foreign_key_check',
  )
  const { value: broken } = cursor.next()
  close(cursor)
  if (!broken) return
  const { table, rowid, parent, fkid } = broken
  const columns = keysOf(sql, table).flatMap(({ id, from }) => (id === fkid ? [from] : []))
  const row = rowid === null ? 'a row' : `row ${rowid}`
  throw new Error(
    `FOREIGN KEY constraint failed: ${row} of ${table} (${columns.join(', ')}) refers to no row of ${parent}`,
  )
}

const keysOf = (sql: SqlStorage, table: string): { id: number; table: string; from: string }[] =>
  sql.exec<{ id: number; table: string; from: string }>(`PRAGMA foreign_key_list(${quote(table)})`).toArray()

/** Whether any table has a foreign key to this one. */
export function isReferredTo(sql: SqlStorage, parent: string): boolean {
  const tables = schemaOf(sql).filter(({ type }) => type === 'table')
  return tables.some(({ name }) => keysOf(sql, name).some(({ table }) => fold(table) === parent))
}

/**
 * Whether SQLite has counted a broken key that it would refuse at the commit, which resets the object.
 *
 * It does not tell its count. But when a key changes, it looks a second time for the rows that refer to it only while that
 * count is not 0. So the rows that a change in a small table of ours reads give it away, whatever the room's size.
 */
export function hasCountedBreak(sql: SqlStorage): boolean {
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

async function enforce(storage: DurableObjectStorage, isOn: boolean): Promise<void> {
  // The pragma does nothing in a transaction, and every write leaves one open until it is stored.
  await storage.sync()
  storage.sql.exec(`PRAGMA foreign_keys = ${isOn}`)
  const { foreign_keys } = storage.sql.exec('PRAGMA foreign_keys').one()
  if (!!foreign_keys !== isOn) throw new Error(`A room's foreign keys could not be switched ${isOn ? 'on' : 'off'}`)
}

/** Runs `work` with foreign keys off. Nothing else runs in the object until they are on again. */
export async function withoutForeignKeys(state: DurableObjectState, work: () => void): Promise<void> {
  // An error that left this callback would reset the object, which is right only where the keys cannot be switched.
  const failure = await state.blockConcurrencyWhile(async () => {
    await enforce(state.storage, false)
    try {
      return void work()
    } catch (error) {
      return { error }
    } finally {
      await enforce(state.storage, true)
    }
  })
  if (failure) throw failure.error
}
