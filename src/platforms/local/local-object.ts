import type { DatabaseSync } from 'node:sqlite'
import { setImmediate } from 'node:timers'
import type { KeyObject } from '../../state/core/key-object.ts'
import type { Extent } from '../../state/core/log.ts'
import type { Address, Listening, ObjectRuntime, Sink } from '../../state/core/platform.ts'
import type { Alarms } from './alarms.ts'
import type { Databases } from './databases.ts'
import { Instance, type InstanceOwner } from './instance.ts'
import { LocalSockets } from './sockets.ts'
import { LocalStore, type StoreOwner } from './store.ts'

export type Served = Pick<KeyObject, 'serve' | 'ring' | 'socketClosed' | 'stop'>

/** What the objects of a platform share. */
export interface Surroundings {
  readonly databases: Databases
  readonly alarms: Alarms
  create(runtime: ObjectRuntime, address: Address): Served
  /** Runs `turn` apart from the asynchronous context of whoever caused it. */
  enter(turn: () => void): void
  used(object: LocalObject): void
}

/** Fails the requests that a restart has cut short. They may have been stored. */
export class Restarted extends Error {
  override name = 'Restarted'
}

interface Awake {
  database: DatabaseSync
  instance: Instance
  served: Served
}

interface Job {
  run(awake: Awake): unknown
  resolve(result: unknown): void
  reject(error: unknown): void
}

/** One key. It wakes for a request, runs those that have gathered in one turn, and answers once their writes are stored. */
export class LocalObject implements InstanceOwner, StoreOwner {
  readonly id: string
  readonly sockets = new LocalSockets((send) => this.#whenStored(send))
  readonly #address: Address
  readonly #around: Surroundings
  #awake: Awake | undefined
  #waiting: Job[] = []
  readonly #unanswered = new Set<Job>()

  constructor(id: string, address: Address, around: Surroundings) {
    this.id = id
    this.#address = address
    this.#around = around
  }

  get alarm(): number | undefined {
    return this.#around.alarms.get(this.id)
  }

  set alarm(at: number | undefined) {
    this.#around.alarms.set(this.id, this.#address, at)
  }

  get isIdle(): boolean {
    return !this.#unanswered.size && !this.#awake?.instance.isBusy
  }

  async request(name: string, given: unknown[]): Promise<unknown> {
    const args = structuredClone(given)
    // At once where it can be, since a later request of the turn may change what was answered.
    return this.#enqueue(({ served }) => {
      const result = served.serve(name, args)
      return result instanceof Promise ? result.then((value) => structuredClone(value)) : structuredClone(result)
    })
  }

  async connect(sink: Sink, depth: number): Promise<Listening> {
    const extent = await this.#enqueue(({ served }) => {
      const answer = served.serve('extent', [depth]) as Extent
      this.sockets.add(sink)
      return answer
    })
    const close = async (): Promise<void> => {
      if (!this.sockets.remove(sink) || !(sink.stream || this.#awake)) return
      // After a restart the object finds the socket gone.
      await this.#enqueue(({ served }) => served.socketClosed(sink.stream)).catch(() => {})
    }
    return { extent, close }
  }

  ring(): Promise<unknown> {
    return this.#enqueue(({ instance, served }) => {
      void instance.storage.setAlarm(undefined)
      try {
        served.ring()
      } catch (error) {
        // That undoes the clearing.
        this.crash(error)
      }
    })
  }

  /** Frees the memory and the database of an idle object. Its subscribers stay. */
  sleep(): void {
    if (this.#awake?.instance.storage.commit()) this.#end()
  }

  /** Loses all that is not stored. */
  stop(error: Error): void {
    const served = this.#awake?.served
    this.#end()
    this.#waiting = []
    for (const { reject } of this.#unanswered) reject(error)
    this.#unanswered.clear()
    this.sockets.loseAll()
    served?.stop()
  }

  crash(cause: unknown): void {
    const { name, key } = this.#address
    console.error(`edgemux: the object of ${name} at ${JSON.stringify(key)} has failed, and starts again:`, cause)
    this.stop(new Restarted('The object has restarted', { cause }))
  }

  commitFailed(error: unknown): void {
    this.crash(error)
  }

  unblocked(): void {
    if (this.#waiting.length) this.#takeTurnSoon()
  }

  #enqueue<T>(run: (awake: Awake) => T): Promise<T> {
    return new Promise((resolve, reject) => {
      const job = { run, resolve, reject } as Job
      this.#unanswered.add(job)
      if (this.#waiting.push(job) === 1) this.#takeTurnSoon()
      this.#around.used(this)
    })
  }

  /** The requests of one round of the event loop share a commit. */
  #takeTurnSoon(): void {
    this.#around.enter(() => setImmediate(() => this.#takeTurn()))
  }

  #takeTurn(): void {
    const jobs = this.#waiting
    let taken = 0
    while (jobs === this.#waiting && taken < jobs.length && !this.#awake?.instance.isBlocked) {
      void this.#run(jobs[taken++] as Job)
    }
    jobs.splice(0, taken)
  }

  async #run(job: Job): Promise<void> {
    const [outcome] = await Promise.allSettled([(async () => job.run(this.#wake()))()])
    // A commit that fails has stopped the object, which fails the job.
    if (this.#unanswered.has(job)) this.#awake?.instance.storage.commit()
    if (!this.#unanswered.delete(job)) return
    if (outcome.status === 'fulfilled') job.resolve(outcome.value)
    else job.reject(outcome.reason)
  }

  #whenStored(send: () => void): void {
    const storage = this.#awake?.instance.storage
    queueMicrotask(() => storage?.commit() && send())
  }

  #wake(): Awake {
    if (this.#awake) return this.#awake
    const { databases } = this.#around
    const database = databases.open(this.id)
    let instance: Instance | undefined
    try {
      instance = new Instance(this, new LocalStore(database, this))
      this.#awake = { database, instance, served: this.#around.create(instance, this.#address) }
      return this.#awake
    } catch (error) {
      this.#release(database, instance)
      throw error
    }
  }

  #end(): void {
    const awake = this.#awake
    this.#awake = undefined
    if (awake) this.#release(awake.database, awake.instance)
  }

  #release(database: DatabaseSync, instance: Instance | undefined): void {
    let isEmpty = false
    instance?.end()
    try {
      isEmpty = !!instance?.storage.close()
    } catch {
      // A database that cannot be read is kept, and the next request is told why.
    }
    this.#around.databases.release(this.id, database, isEmpty)
  }
}
