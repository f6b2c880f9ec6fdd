/** Our tables start with this, and our keys with `edgemux:`. */
export const OWN_TABLE = '_edgemux_'

const KEY = 'edgemux:room'
const VERSION = 1

/** Which room an object holds, so that its alarm knows, and how many migrations have run there. */
export interface RoomRecord {
  name: string
  key: string
  migrations: number
}

export function readRecord(kv: SyncKvStorage): RoomRecord | undefined {
  const record = kv.get<RoomRecord & { version: number }>(KEY)
  if (record && record.version !== VERSION) {
    throw new Error(`This room has format ${record.version}, which needs a later version of edgemux`)
  }
  return record
}

export function writeRecord(kv: SyncKvStorage, { name, key, migrations }: RoomRecord): void {
  kv.put(KEY, { version: VERSION, name, key, migrations })
}

/**
 * Deletes the database and the alarm, and puts back our own keys and our own tables, empty. `DROP TABLE` would be refused
 * while any query has rows left to give. `deleteAll` acts at once, and is stored with the other writes of its turn.
 */
export function dropData(storage: DurableObjectStorage): void {
  const { sql, kv } = storage
  const query = `SELECT sql FROM sqlite_master WHERE name GLOB '${OWN_TABLE}*' ORDER BY type = 'index'`
  const definitions = sql.exec<{ sql: string }>(query).toArray()
  const records = [...kv.list({ prefix: 'edgemux:' })]
  void storage.deleteAll()
  for (const definition of definitions) sql.exec(definition.sql)
  for (const [key, record] of records) kv.put(key, record)
}
