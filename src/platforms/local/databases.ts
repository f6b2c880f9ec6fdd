import { mkdirSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { DatabaseSync } from 'node:sqlite'

/** Of a directory's layout, as the `user_version` of its `platform.sqlite`. */
const VERSION = 1
const SQLITE_BUSY = 5
/** As on Cloudflare, where drizzle-kit's migrations count on it. */
const OPTIONS = { enableDoubleQuotedStringLiterals: true }

/** Where a platform keeps its data. An object's `id` is a hash in hexadecimal. */
export interface Databases {
  /** The platform's own, for alarms. */
  readonly own: DatabaseSync
  open(id: string): DatabaseSync
  /** Takes back what `open` gave. */
  release(id: string, database: DatabaseSync, isEmpty: boolean): void
  close(): void
}

export function inMemory(): Databases {
  const own = new DatabaseSync(':memory:')
  const byId = new Map<string, DatabaseSync>()
  return {
    own,
    open(id) {
      const database = byId.get(id) ?? new DatabaseSync(':memory:', OPTIONS)
      byId.set(id, database)
      return database
    },
    release(id, database, isEmpty) {
      if (isEmpty && byId.delete(id)) database.close()
    },
    close() {
      for (const database of [own, ...byId.values()]) database.close()
      byId.clear()
    },
  }
}

/** Runs `setUp` on a new connection, which is closed if that throws. A commit on it returns once it is on the disk. */
function connect(path: string, pragmas: string, setUp?: (database: DatabaseSync) => void): DatabaseSync {
  const database = new DatabaseSync(path, OPTIONS)
  try {
    database.exec(`${pragmas}; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL`)
    setUp?.(database)
    return database
  } catch (error) {
    database.close()
    throw error
  }
}

/** SQLite's lock on this file is the directory's. The system lets go of it when its process ends, however that does. */
function hold(directory: string): DatabaseSync {
  try {
    return connect(join(directory, 'platform.sqlite'), 'PRAGMA locking_mode = EXCLUSIVE', (own) => {
      const version = own.prepare('PRAGMA user_version').get()?.user_version as number
      if (version > VERSION)
        throw new Error(`${directory} has format ${version}, which needs a later version of edgemux`)
      own.exec(`PRAGMA user_version = ${VERSION}`)
    })
  } catch (cause) {
    if ((cause as { errcode?: number }).errcode !== SQLITE_BUSY) throw cause
    throw new Error(`${directory} is in use by another local platform. Close that, or end its process`, { cause })
  }
}

export function inDirectory(given: string): Databases {
  const directory = resolve(given)
  const pathOf = (id: string): string => join(directory, 'objects', `${id}.sqlite`)
  mkdirSync(join(directory, 'objects'), { recursive: true })
  const own = hold(directory)
  return {
    own,
    open: (id) => connect(pathOf(id), 'PRAGMA auto_vacuum = FULL'),
    release(id, database, isEmpty) {
      database.close()
      // Anyone who may subscribe to a new key makes a file.
      if (isEmpty) rmSync(pathOf(id), { force: true })
    },
    close: () => own.close(),
  }
}
