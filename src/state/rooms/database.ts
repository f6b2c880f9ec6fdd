import { repairLog } from '../core/log.ts'
import { type Kv, OWN_TABLE, type Store } from '../core/store.ts'
import { OWN_KEY } from './own-keys.ts'
import { rollsBack } from './repair.ts'
import type { SchemaEntry } from './sql/schema.ts'
import { mentions, split } from './sql/statements.ts'
import { createTaskTable, TASK_TABLE } from './tasks.ts'

export const EVENT_TABLE = `${OWN_TABLE}events`

const KEY = 'edgemux:room'
const VERSION = 1

/** Names one room to its object, which cannot count on knowing its own name. */
export interface RoomName {
  name: string
  key: string
}

/** Which room an object holds, so that its alarm knows, and how many migrations have run there. */
export interface RoomRecord extends RoomName {
  migrations: number
}

export function readRecord(kv: Kv): RoomRecord | undefined {
  const record = kv.get<RoomRecord & { version: number }>(KEY)
  if (record && record.version !== VERSION) {
    throw new Error(`This room has format ${record.version}, which needs a later version of edgemux`)
  }
  return record
}

export function writeRecord(kv: Kv, { name, key, migrations }: RoomRecord): void {
  kv.put(KEY, { version: VERSION, name, key, migrations })
}

const defersKeys = ({ sql }: SchemaEntry): boolean =>
  /deferred/i.test(sql) && split(sql).some((statement) => mentions(statement, 'INITIALLY', 'DEFERRED'))

/** What an object finds in its database as it wakes. */
export interface Survey {
  /** Whether there is a room, with its record or without. */
  isStored: boolean
  hasDeferredKeys: boolean
  rollsBack: boolean
}

/** Also puts back our tables and the log's header, which a room's code could remove under edgemux 0.2.0. */
export function survey(storage: Store): Survey {
  const { sql, kv } = storage
  const hasRecord = !!readRecord(kv)
  const schema = sql.exec<SchemaEntry>('SELECT name, sql FROM sqlite_master WHERE sql NOT NULL').toArray()
  const has = (table: string): boolean => schema.some(({ name }) => name === table)
  const isStored = hasRecord || has(TASK_TABLE) || has(EVENT_TABLE)
  if (isStored && !has(TASK_TABLE)) createTaskTable(sql)
  // Without any key, a room would be taken for an empty object, and deleted when its last listener leaves.
  if (isStored) repairLog(storage, EVENT_TABLE, { hasTable: has(EVENT_TABLE), isNeeded: !hasRecord })
  return {
    isStored,
    hasDeferredKeys: schema.some((entry) => !entry.name.startsWith(OWN_TABLE) && defersKeys(entry)),
    rollsBack: schema.some(rollsBack),
  }
}

/**
 * Deletes the database and the alarm, and puts back our own keys and our own tables, empty. `DROP TABLE` would be refused
 * while any query has rows left to give. `deleteAll` acts at once, and is stored with the other writes of its turn.
 */
export function dropData(storage: Store): void {
  const { sql, kv } = storage
  const query = `SELECT sql FROM sqlite_master WHERE name GLOB '${OWN_TABLE}*' ORDER BY type = 'index'`
  const definitions = sql.exec<{ sql: string }>(query).toArray()
  const records = [...kv.list({ prefix: OWN_KEY })]
  void storage.deleteAll()
  for (const definition of definitions) sql.exec(definition.sql)
  for (const [key, record] of records) kv.put(key, record)
}
