import type { ObjectRuntime } from '../../core/platform.ts'
import type { Sql, Store } from '../../core/store.ts'
import { close } from './cursors.ts'
import { schemaOf } from './schema.ts'
import { fold, quote } from './statements.ts'

/** Throws if any row refers to one that is not there. It reads every table that has a foreign key. */
export function checkReferences(sql: Sql): void {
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

const keysOf = (sql: Sql, table: string): { id: number; table: string; from: string }[] =>
  sql.exec<{ id: number; table: string; from: string }>(`PRAGMA foreign_key_list(${quote(table)})`).toArray()

/** Whether any table has a foreign key to this one. */
export function isReferredTo(sql: Sql, parent: string): boolean {
  const tables = schemaOf(sql).filter(({ type }) => type === 'table')
  return tables.some(({ name }) => keysOf(sql, name).some(({ table }) => fold(table) === parent))
}

async function enforce(storage: Store, isOn: boolean): Promise<void> {
  // The pragma does nothing in a transaction, and every write leaves one open until it is stored.
  await storage.sync()
  storage.sql.exec(`PRAGMA foreign_keys = ${isOn}`)
  const { foreign_keys } = storage.sql.exec('PRAGMA foreign_keys').one()
  if (!!foreign_keys !== isOn) throw new Error(`A room's foreign keys could not be switched ${isOn ? 'on' : 'off'}`)
}

/** Runs `work` with foreign keys off. Nothing else runs in the object until they are on again. */
export async function withoutForeignKeys(runtime: ObjectRuntime, work: () => void): Promise<void> {
  // An error that left this callback would reset the object, which is right only where the keys cannot be switched.
  const failure = await runtime.exclusively(async () => {
    await enforce(runtime.storage, false)
    try {
      return void work()
    } catch (error) {
      return { error }
    } finally {
      await enforce(runtime.storage, true)
    }
  })
  if (failure) throw failure.error
}
