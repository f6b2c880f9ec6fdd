import type { DatabaseSync } from 'node:sqlite'
import type { Store } from '../../state/core/store.ts'
import { quote } from '../../state/rooms/sql/statements.ts'
import { LocalKv } from './kv.ts'
import { LocalSql, type SqlOwner } from './sql.ts'

export interface StoreOwner {
  /** When the object's alarm is due. It is kept outside its database, so that a start need not open every one. */
  alarm: number | undefined
  /** The writes of a turn are lost, so memory is ahead of the store. */
  commitFailed(error: unknown): void
}

/** One instance's hold on its object's database. The writes of a turn share a transaction, which a microtask commits. */
export class LocalStore implements Store, SqlOwner {
  readonly sql: LocalSql
  readonly kv: LocalKv
  readonly #database: DatabaseSync
  readonly #owner: StoreOwner
  #state: 'idle' | 'writing' | 'closed' = 'idle'
  /** What the turn has done to the alarm. */
  #alarm: { at: number | undefined } | undefined

  constructor(database: DatabaseSync, owner: StoreOwner) {
    this.#database = database
    this.#owner = owner
    database.exec('PRAGMA foreign_keys = ON')
    this.sql = new LocalSql(database, this)
    this.kv = new LocalKv(database, this)
  }

  checkOpen(): void {
    if (this.#state === 'closed') throw new Error('The object has stopped')
  }

  begin(): void {
    this.checkOpen()
    if (this.#state === 'writing') {
      if (this.#database.isTransaction) return
      // As on a full disk. What follows must not be stored without what came before.
      this.#owner.commitFailed(new Error('SQLite has undone the transaction'))
      this.checkOpen()
    }
    this.#database.exec('BEGIN')
    this.#state = 'writing'
    queueMicrotask(() => this.commit())
  }

  /** Answers whether all that the instance has written is stored. */
  commit(): boolean {
    if (this.#state !== 'writing') return this.#state === 'idle'
    const alarm = this.#alarm
    this.#alarm = undefined
    try {
      // Whichever write a crash keeps from happening, the alarm is early and never late.
      const isSooner = alarm?.at !== undefined && alarm.at < (this.#owner.alarm ?? Number.POSITIVE_INFINITY)
      if (isSooner) this.#owner.alarm = alarm.at
      this.#database.exec('COMMIT')
      this.#state = 'idle'
      if (alarm && !isSooner) this.#owner.alarm = alarm.at
      return true
    } catch (error) {
      this.#owner.commitFailed(error)
      return false
    }
  }

  async sync(): Promise<void> {
    // The rest of the turn belongs to the transaction.
    await 0
    this.commit()
    this.checkOpen()
  }

  transactionSync<T>(write: () => T): T {
    this.begin()
    this.#database.exec('SAVEPOINT nested')
    try {
      const result = write()
      this.#database.exec('RELEASE nested')
      return result
    } catch (error) {
      if (this.#state !== 'closed' && this.#database.isTransaction)
        this.#database.exec('ROLLBACK TO nested; RELEASE nested')
      this.#forgetSchema()
      throw error
    }
  }

  /** Without a time, it clears the alarm. */
  setAlarm(at: number | undefined): Promise<void> {
    this.begin()
    this.#alarm = { at }
    return Promise.resolve()
  }

  deleteAll(): Promise<void> {
    this.begin()
    this.sql.closeCursors()
    this.#forgetSchema()
    // To drop a table is to delete its rows first, and foreign keys cannot be switched off within a transaction.
    this.#database.exec('PRAGMA defer_foreign_keys = ON')
    for (let left = this.#schema(); left.length; left = this.#schema()) {
      // One may fail until another has gone, as for a key that is set to null in a column that cannot be.
      const errors = left.flatMap((entry) => this.#drop(entry))
      if (errors.length === left.length) throw errors[0]
    }
    this.#database.exec('PRAGMA defer_foreign_keys = OFF')
    return this.setAlarm(undefined)
  }

  /** Undoes what is not committed. Answers whether the database is left empty. */
  close(): boolean {
    this.#state = 'closed'
    this.sql.closeCursors()
    if (this.#database.isTransaction) this.#database.exec('ROLLBACK')
    return !this.#schema().length
  }

  #forgetSchema(): void {
    this.sql.forgetStatements()
    this.kv.forgetTable()
  }

  /** Triggers come first, and a virtual table before the tables that it is made of. */
  #schema(): { type: string; name: string }[] {
    const query = `SELECT type, name FROM sqlite_master WHERE type <> 'index' AND name NOT GLOB 'sqlite_*'
      ORDER BY type = 'table', rootpage > 0`
    return this.#database.prepare(query).all() as { type: string; name: string }[]
  }

  #drop({ type, name }: { type: string; name: string }): unknown[] {
    try {
      this.#database.exec(`DROP ${type} IF EXISTS ${quote(name)}`)
      return []
    } catch (error) {
      return [error]
    }
  }
}
