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
