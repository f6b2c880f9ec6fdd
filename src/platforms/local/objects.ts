import { createHash } from 'node:crypto'
import type { Definition } from '../../state/core/definition.ts'
import type { Address, ObjectRuntime } from '../../state/core/platform.ts'
import { definitionId } from '../../state/core/registry.ts'
import { Alarms } from './alarms.ts'
import type { Databases } from './databases.ts'
import { LocalObject, Restarted, type Served, type Surroundings } from './local-object.ts'

/** An object that has had no request for between one and two times this many milliseconds is closed. */
const IDLE = 10_000
/** Past this many objects in memory, the one that has been idle longest is closed. Each holds three files open. */
const MAX_AWAKE = 200

export interface ObjectsSetup {
  databases: Databases
  definitions: ReadonlyMap<string, Definition>
  create(runtime: ObjectRuntime, definition: Definition): Served
  enter(turn: () => void): void
}

/** It is a file's name, so no key can lead elsewhere, be too long, or differ from another only in its case. */
const idOf = ({ binding, name, key, jurisdiction }: Address): string =>
  createHash('sha256')
    .update(JSON.stringify([binding, name, key, jurisdiction]))
    .digest('hex')

/** All the objects of one platform. */
export class Objects implements Surroundings {
  /** Tells it from the others of its process. */
  readonly scope = crypto.randomUUID()
  readonly databases: Databases
  readonly alarms: Alarms
  readonly enter: (turn: () => void) => void
  readonly #setup: ObjectsSetup
  /** Those that are awake or have subscribers. */
  readonly #byId = new Map<string, LocalObject>()
  /** In the order of their last use, and whether that came since the last sweep. */
  readonly #awake = new Map<LocalObject, boolean>()
  readonly #sweeps = setInterval(() => this.#sweep(), IDLE).unref()
  #isClosed = false

  constructor(setup: ObjectsSetup) {
    this.#setup = setup
    this.databases = setup.databases
    this.enter = setup.enter
    this.alarms = new Alarms(setup.databases.own, (address) =>
      this.serves(address) ? this.at(address).ring() : undefined,
    )
    this.alarms.start()
  }

  serves(address: Address): boolean {
    return this.#setup.definitions.has(definitionId(address))
  }

  /** Use it in the same turn. */
  at(address: Address): LocalObject {
    this.#checkOpen()
    const id = idOf(address)
    const object = this.#byId.get(id) ?? new LocalObject(id, address, this)
    this.#byId.set(id, object)
    return object
  }

  create(runtime: ObjectRuntime, address: Address): Served {
    this.#makeRoom()
    return this.#setup.create(runtime, this.#setup.definitions.get(definitionId(address)) as Definition)
  }

  used(object: LocalObject): void {
    this.#awake.delete(object)
    this.#awake.set(object, true)
  }

  restart(): void {
    this.#checkOpen()
    this.#stopAll(new Restarted('The platform has restarted'))
    this.alarms.start()
  }

  close(): void {
    if (this.#isClosed) return
    this.#isClosed = true
    clearInterval(this.#sweeps)
    this.#stopAll(new Error('The local platform was closed'))
    this.databases.close()
  }

  #checkOpen(): void {
    if (this.#isClosed) throw new Error('The local platform is closed')
  }

  #stopAll(error: Error): void {
    this.alarms.stop()
    for (const object of [...this.#byId.values()]) object.stop(error)
  }

  #makeRoom(): void {
    for (const object of this.#awake.keys()) {
      if (this.#awake.size <= MAX_AWAKE) return
      if (object.isIdle) this.#putToSleep(object)
    }
  }

  #sweep(): void {
    for (const object of this.#byId.values()) {
      if (this.#awake.get(object)) this.#awake.set(object, false)
      else if (object.isIdle) this.#putToSleep(object)
    }
  }

  #putToSleep(object: LocalObject): void {
    object.sleep()
    this.#awake.delete(object)
    if (!object.sockets.size) this.#byId.delete(object.id)
  }
}
