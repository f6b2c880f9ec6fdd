import type { KeyObject } from '../core/key-object.ts'
import type { ObjectRuntime } from '../core/platform.ts'
import { type RoomName, type RoomRecord, readRecord, type Survey, writeRecord } from './database.ts'
import type { RoomDefinition } from './definition.ts'
import { type Migration, type MigrationSite, NeedsKeysOff, runMigration } from './migrations.ts'
import { countsThatFit, replaceRollbacks } from './repair.ts'
import { withoutForeignKeys } from './sql/foreign-keys.ts'
import { createTaskTable } from './tasks.ts'

/** Owns a room's record, and brings its database to where the room's code can run: made, repaired and migrated. */
export class Preparation {
  /** Missing until the room is first used, and where it was lost. */
  record: RoomRecord | undefined
  readonly #runtime: ObjectRuntime
  readonly #object: KeyObject
  readonly #siteOf: (key: string) => MigrationSite
  readonly #isStored: boolean
  #rollsBack: boolean

  constructor(object: KeyObject, survey: Survey, siteOf: (key: string) => MigrationSite) {
    const { runtime } = object
    this.record = readRecord(runtime.storage.kv)
    this.#runtime = runtime
    this.#object = object
    this.#siteOf = siteOf
    this.#isStored = survey.isStored
    this.#rollsBack = survey.rollsBack
  }

  get exists(): boolean {
    return this.#isStored || !!this.record
  }

  /** Does what can be done in this turn. If it returns a promise there may be more, so call it again after that. */
  advance(room: RoomName, definition: RoomDefinition): Promise<void> | undefined {
    const { migrations = [] } = definition.options
    if (this.#rollsBack) return this.#withKeysOff(() => this.#replaceRollbacks())
    if (!this.record && this.#isStored) return this.#withKeysOff(() => this.#recover(room, migrations))
    // A new room has no subscriber whose view a migration could outdate.
    const isInUse = !!this.record
    if (!isInUse) this.startAt(room, 0)
    while ((this.record as RoomRecord).migrations < migrations.length) {
      try {
        this.#migrate(definition, { isInUse, keysAreOff: false })
      } catch (error) {
        if (!(error instanceof NeedsKeysOff)) throw error
        return this.#withKeysOff(() => this.#migrate(definition, { isInUse, keysAreOff: true }))
      }
    }
    return undefined
  }

  /** Notes that so many migrations have run. */
  startAt({ name, key }: RoomName, migrations: number): void {
    const { sql, kv } = this.#runtime.storage
    const record = { name, key, migrations }
    this.#object.transaction(() => {
      createTaskTable(sql)
      writeRecord(kv, record)
    })
    this.record = record
  }

  #withKeysOff(step: () => void): Promise<void> {
    const [record, rollsBack] = [this.record, this.#rollsBack]
    return withoutForeignKeys(this.#runtime, () => {
      // Another request may have come between.
      if (record !== this.record || rollsBack !== this.#rollsBack) return
      step()
      this.#object.owe()
    })
  }

  #migrate(
    { options, retain }: RoomDefinition,
    { isInUse, keysAreOff }: { isInUse: boolean; keysAreOff: boolean },
  ): void {
    const { migrations = [], name, snapshot } = options
    const before = this.record as RoomRecord
    const record = { ...before, migrations: before.migrations + 1 }
    runMigration(this.#siteOf(record.key), migrations[before.migrations] as Migration, {
      what: `Migration ${record.migrations} of ${migrations.length} of room "${name}"`,
      keysAreOff,
      begin: () => {
        writeRecord(this.#runtime.storage.kv, record)
        // It changes tables without an event, so every cursor has to lead to a new snapshot.
        if (isInUse && snapshot) this.#object.log.erase(retain)
      },
    })
    this.record = record
  }

  #replaceRollbacks(): void {
    this.#rollsBack = false
    try {
      this.#object.transaction(() => replaceRollbacks(this.#runtime.storage.sql))
    } catch (error) {
      // The room works without it, up to a conflict.
      console.error("edgemux: a room's ROLLBACK clauses could not be replaced, so a conflict resets it:", error)
    }
  }

  #recover(room: RoomName, migrations: readonly Migration[]): void {
    const counts = migrations.length ? countsThatFit(this.#siteOf(room.key), migrations) : [0]
    const [count] = counts
    if (count !== undefined && counts.length === 1) return void this.startAt(room, count)
    throw new Error(
      `Room "${room.name}" at ${JSON.stringify(room.key)} has lost the count of its migrations, and its tables fit ` +
        `${counts.join(' or ') || 'no number'} of them. Its rows are untouched, and delete() starts it anew`,
    )
  }
}
