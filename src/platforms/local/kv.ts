import type { DatabaseSync, StatementSync } from 'node:sqlite'
import { Deserializer, Serializer } from 'node:v8'
import type { Kv, KvListOptions } from '../../state/core/store.ts'
import { iteratorOf } from './cursor.ts'
import type { SqlOwner } from './sql.ts'

/** Cloudflare's name for it, which a room's code is already kept from. */
const KV_TABLE = '_cf_KV'

/** V8's format has a version, and V8 reads those of its earlier releases. */
function serialize(value: unknown): Uint8Array {
  const serializer = new Serializer()
  serializer.writeHeader()
  serializer.writeValue(value)
  return serializer.releaseBuffer()
}

function deserialize<T>(bytes: unknown): T {
  const deserializer = new Deserializer(bytes as Uint8Array)
  deserializer.readHeader()
  return deserializer.readValue()
}

/** Cloudflare's `kv` on a database of `node:sqlite`. */
export class LocalKv implements Kv {
  readonly #database: DatabaseSync
  readonly #owner: SqlOwner
  readonly #statements = new Map<string, StatementSync>()
  /** The table is made by the first `put`, so that to read an unused key writes nothing. */
  #hasTable: boolean | undefined

  constructor(database: DatabaseSync, owner: SqlOwner) {
    this.#database = database
    this.#owner = owner
  }

  /** For when tables may have come or gone. */
  forgetTable(): void {
    this.#hasTable = undefined
  }

  get<T>(key: string): T | undefined {
    if (!this.#exists()) return undefined
    const row = this.#statement(`SELECT value FROM ${KV_TABLE} WHERE key = ?`).get(`${key}`)
    return row && deserialize(row.value)
  }

  put(key: string, value: unknown): void {
    const bytes = serialize(value)
    this.#owner.begin()
    if (!this.#exists())
      this.#database.exec(`CREATE TABLE ${KV_TABLE} (key TEXT PRIMARY KEY, value BLOB) WITHOUT ROWID`)
    this.#hasTable = true
    this.#statement(`INSERT OR REPLACE INTO ${KV_TABLE} VALUES (?, ?)`).run(`${key}`, bytes)
  }

  delete(key: string): boolean {
    if (!this.#exists()) return false
    this.#owner.begin()
    return this.#statement(`DELETE FROM ${KV_TABLE} WHERE key = ?`).run(`${key}`).changes > 0
  }

  /** It reads the keys now, and each value when it is asked for. */
  list<T>({ start, startAfter, end, prefix, reverse, limit }: KvListOptions = {}): Iterable<[string, T]> {
    if (start !== undefined && startAfter !== undefined)
      throw new TypeError('list() takes start or startAfter, not both')
    if (limit !== undefined && !(limit >= 1)) throw new TypeError('List limit must be positive.')
    if (!this.#exists()) return [].values()
    // No text has the byte FF.
    const tests = {
      'key >= ?': start,
      'key > ?': startAfter,
      'key < ?': end,
      'key >= ? ': prefix,
      "key < ? || x'FF'": prefix,
    }
    const given = Object.entries(tests).filter((test): test is [string, string] => test[1] !== undefined)
    const where = given.map(([test]) => test).join(' AND ') || 'true'
    const query = `SELECT key FROM ${KV_TABLE} WHERE ${where} ORDER BY key ${reverse ? 'DESC' : ''} LIMIT ?`
    const rows = this.#statement(query).all(...given.map(([, bound]) => bound), Math.trunc(limit ?? -1))
    const keys = rows.map(({ key }) => key as string).values()
    return iteratorOf<[string, T]>(() => {
      for (const key of keys) {
        const row = this.#statement(`SELECT value FROM ${KV_TABLE} WHERE key = ?`).get(key)
        if (row) return { done: false, value: [key, deserialize<T>(row.value)] }
      }
      return { done: true, value: undefined }
    })
  }

  #exists(): boolean {
    this.#owner.checkOpen()
    this.#hasTable ??= !!this.#statement('SELECT 1 FROM sqlite_master WHERE name = ?').get(KV_TABLE)
    return this.#hasTable
  }

  #statement(query: string): StatementSync {
    const statement = this.#statements.get(query) ?? this.#database.prepare(query)
    this.#statements.set(query, statement)
    return statement
  }
}
