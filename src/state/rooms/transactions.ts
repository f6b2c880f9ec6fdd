import type { KeyObject } from '../core/key-object.ts'
import type { RoomStorage } from './definition.ts'
import { GuardedKv } from './own-keys.ts'
import { GuardedSql, type Supervisor } from './sql/guarded-sql.ts'

/** The other methods of Cloudflare's storage, so that the same error names them on every platform. */
const WITHHELD = /^(get|put|list|delete|setAlarm|transaction)/

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'

const isIterator = (value: unknown): boolean => typeof (value as Iterator<unknown> | undefined)?.next === 'function'

/** An action can hand a task a query that is yet to be read. */
const holdsCursor = (result: unknown): boolean =>
  isIterator(result) || (result?.constructor === Object && Object.values(result as object).some(isIterator))

/** Runs a room's own code in transactions, and gives it a storage that works only inside one. */
export class Transactions {
  readonly storage: RoomStorage
  readonly #object: KeyObject
  readonly #sql: GuardedSql
  readonly #kv: GuardedKv
  #mode: 'closed' | 'reading' | 'writing' = 'closed'
  /** An error that fails the innermost transaction, even if its code catches it. */
  #doom: { error: unknown } | undefined

  constructor(object: KeyObject, hasDeferredKeys: boolean) {
    const { storage } = object.runtime
    const kv = new GuardedKv(storage.kv)
    this.#object = object
    this.#kv = kv
    this.#sql = new GuardedSql(object.runtime, hasDeferredKeys, () => this.essential(() => {}))
    const offered = {
      sql: {
        exec: (query: string, ...bindings: unknown[]) => {
          this.#expect('reading')
          return this.#sql.exec(query, bindings)
        },
        get databaseSize() {
          return storage.sql.databaseSize
        },
      },
      kv: {
        get: this.#guarded('reading', kv.get.bind(kv)),
        list: this.#guarded('reading', kv.list.bind(kv)),
        put: this.#guarded('writing', kv.put.bind(kv)),
        delete: this.#guarded('writing', kv.delete.bind(kv)),
      },
      transactionSync: this.#guarded('reading', (code: () => unknown) =>
        this.run('A nested transaction', code, this.#mode as 'reading' | 'writing'),
      ),
    }
    this.storage = new Proxy(offered, {
      get(_, name) {
        if (name in offered || !(name in storage || WITHHELD.test(String(name)))) return Reflect.get(offered, name)
        throw new TypeError(`A room has no storage.${String(name)}. Use sql or kv for data, and a task for later work`)
      },
    }) as unknown as RoomStorage
  }

  /** `what` names the code in errors. */
  run<T>(what: string, code: () => T, mode: 'reading' | 'writing' = 'writing'): T {
    const [outerMode, outerDoom] = [this.#mode, this.#doom]
    this.#mode = mode
    this.#doom = undefined
    const isOutermost = outerMode === 'closed'
    let result: T | undefined
    try {
      return this.#object.transaction(() => {
        result = code()
        if (isThenable(result)) {
          // The rest of it fails as soon as it touches the room.
          if (result instanceof Promise) result.catch(() => {})
          throw new TypeError(`${what} returned a promise, but must be synchronous. Do what has to wait in a task`)
        }
        if (this.#doom) throw this.#doom.error
        if (isOutermost && mode === 'writing') this.#sql.check()
        return result
      })
    } catch (error) {
      result = undefined
      throw error
    } finally {
      this.#mode = outerMode
      this.#doom = outerDoom
      if (isOutermost) this.#release(result)
    }
  }

  #release(result: unknown): void {
    const keepsCursors = holdsCursor(result)
    this.#sql.release(keepsCursors)
    if (!keepsCursors) this.#kv.release()
  }

  /** Hands each statement that `code` runs to `supervisor`. */
  supervised(supervisor: Supervisor, code: () => void): void {
    this.#sql.supervisor = supervisor
    try {
      code()
    } finally {
      this.#sql.supervisor = undefined
    }
  }

  /** Does a write without which the transaction must not be stored. */
  essential<T>(write: () => T): T {
    try {
      this.#expect('writing')
      return write()
    } catch (error) {
      if (this.#mode !== 'closed') this.#doom ??= { error }
      throw error
    }
  }

  #guarded<Args extends unknown[], T>(need: 'reading' | 'writing', use: (...args: Args) => T): (...args: Args) => T {
    return (...args) => {
      this.#expect(need)
      return use(...args)
    }
  }

  #expect(need: 'reading' | 'writing'): void {
    if (this.#mode === 'closed') throw new TypeError("An action's sql, storage and publish work only until it returns")
    if (this.#mode === 'reading' && need === 'writing') throw new TypeError('A snapshot cannot change its room')
  }
}
