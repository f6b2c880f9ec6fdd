import { RpcError } from '../../messages/error.ts'
import { exceedsBytes } from '../../messages/text.ts'
import type { Written } from '../../schema/values/writer.ts'
import type { KeyObject } from '../core/key-object.ts'
import type { ObjectRuntime } from '../core/platform.ts'
import type { LogSnapshot } from '../core/snapshot.ts'
import { notDeployed } from './calls.ts'
import { dropData, EVENT_TABLE, type RoomName, type RoomRecord, type Survey } from './database.ts'
import type { ActionContext, RoomContext, RoomDefinition, TaskContext, TaskFailure } from './definition.ts'
import { Preparation } from './preparation.ts'
import { TakenSnapshots } from './snapshots/taken.ts'
import { type Run, type TaskOwner, Tasks } from './tasks.ts'
import { Transactions } from './transactions.ts'

/** Of all the parts of a snapshot, which each joining subscriber's isolate holds in memory. */
const MAX_SNAPSHOT_BYTES = 8_000_000
/** The least time between two deliveries of what tasks publish, in milliseconds. */
const TASK_PAUSE = 25

const isGenerator = (value: unknown): value is Generator<unknown> =>
  Object.prototype.toString.call(value) === '[object Generator]'

/** One room in its object: it runs the room's code, in transactions that also hold the events and the tasks. */
export class OpenRoom implements TaskOwner {
  readonly #object: KeyObject
  readonly #runtime: ObjectRuntime
  readonly #definitionOf: (name: string) => RoomDefinition
  readonly #transactions: Transactions
  readonly #tasks: Tasks
  readonly #snapshots: TakenSnapshots
  readonly #preparation: Preparation
  /** Set while what tasks publish is held back, and whether there is any. */
  #pause: { isOwed: boolean } | undefined

  constructor(object: KeyObject, found: Survey, definitionOf: (name: string) => RoomDefinition) {
    const { runtime } = object
    object.log.preferTable(EVENT_TABLE)
    this.#object = object
    this.#runtime = runtime
    this.#definitionOf = definitionOf
    this.#transactions = new Transactions(object, found.hasDeferredKeys)
    this.#preparation = new Preparation(object, found, (key) => ({
      sql: runtime.storage.sql,
      transactions: this.#transactions,
      context: this.#roomContext(key),
    }))
    this.#tasks = new Tasks(runtime, this, !!this.#preparation.record)
    this.#snapshots = new TakenSnapshots(object)
    this.#object.alarm.add(this.#tasks)
  }

  get #room(): RoomRecord {
    return this.#preparation.record as RoomRecord
  }

  get #definition(): RoomDefinition {
    return this.#definitionOf(this.#room.name)
  }

  get #title(): string {
    return `room "${this.#room.name}"`
  }

  /** Comes before `act` and `snapshot`. They may follow in a turn in which it returns no promise. */
  prepare(room: RoomName): Promise<void> | undefined {
    const isLost = this.#preparation.exists && !this.#preparation.record
    const waiting = this.#preparation.advance(room, this.#definitionOf(room.name))
    // Tasks wait while their room does not know its name.
    return isLost ? waiting?.then(() => this.#tasks.findNext()) : waiting
  }

  #checkWritable(): void {
    const known = this.#definition.options.migrations?.length ?? 0
    if (this.#room.migrations <= known) return
    throw new Error(
      `The data of ${this.#title} has had ${this.#room.migrations} migrations, and this code knows only ${known}. ` +
        'It will not write there: deploy the newer code again',
    )
  }

  /** Runs one transaction of the room's code. */
  #write<T>(what: string, code: (context: ActionContext) => T): T {
    this.#checkWritable()
    this.#snapshots.outdate()
    try {
      return this.#transactions.run(what, () => code(this.#actionContext()))
    } finally {
      this.#tasks.settle()
    }
  }

  /** Runs an action. `check` sees its result while that can still fail it. */
  act(name: string, args: unknown[], check?: (result: unknown) => void): unknown {
    const { actions = {} } = this.#definition.options
    const what = `The action "${name}" of ${this.#title}`
    const action = Object.hasOwn(actions, name) && actions[name]
    if (!action) throw notDeployed(what)
    return this.#write(what, (context) => {
      const result = action.call(actions, context, ...(args as never[]))
      if (!(result instanceof Promise)) check?.(result)
      return result
    })
  }

  snapshot(): LogSnapshot {
    return this.#snapshots.get(() => this.#takeSnapshot())
  }

  /** Taken in one turn, so that it is exactly the room after the event `head`. */
  #takeSnapshot(): LogSnapshot {
    const { options, toJson } = this.#definition
    const what = `The snapshot of ${this.#title}`
    if (!options.snapshot) throw notDeployed(what)
    const take = (): unknown => {
      const made = options.snapshot?.(this.#roomContext())
      if (made instanceof Promise) return made
      const parts: string[] = []
      let length = 0
      for (const part of isGenerator(made) ? made : [made]) {
        const body = this.#synchronous(toJson(part))
        parts.push(body)
        length += body.length
        if (length > MAX_SNAPSHOT_BYTES) break
      }
      if (!parts.length) throw new TypeError(`${what} has no part. It needs one that resets a subscriber's view`)
      if (!exceedsBytes(parts.join(''), MAX_SNAPSHOT_BYTES)) return parts
      throw new RpcError(500, `${what} is larger than ${MAX_SNAPSHOT_BYTES} bytes. Send less, or split the room`)
    }
    return { parts: this.#transactions.run(what, take, 'reading') as string[], head: this.#object.log.head }
  }

  erase(named: RoomName | undefined): void {
    const room = this.#preparation.record ?? named
    if (!room || !this.#preparation.exists) return
    const { retain } = this.#definitionOf(room.name)
    this.#tasks.cancelAll()
    this.#snapshots.clear()
    this.#object.log.erase(retain)
    dropData(this.#runtime.storage)
    this.#preparation.startAt(room, 0)
    this.#object.alarm.forget()
    this.#tasks.settle()
  }

  stop(): void {
    this.#tasks.stop()
  }

  #synchronous(body: Written | Promise<Written>): string {
    if (!(body instanceof Promise)) return body ?? ''
    body.catch(() => {})
    throw new TypeError(`The event schema of ${this.#title} is asynchronous, and a transaction cannot wait for it`)
  }

  #roomContext(key = this.#room.key): RoomContext {
    const { storage } = this.#transactions
    return { key, env: this.#object.depth.env, sql: storage.sql, storage }
  }

  #actionContext(): ActionContext {
    const { write, retain } = this.#definition
    const transactions = this.#transactions
    return {
      ...this.#roomContext(),
      publish: (event) =>
        transactions.essential(() => this.#object.log.append(this.#synchronous(write(event)), retain)),
      start: (task, input, given) =>
        transactions.essential(() => {
          if (!this.hasTask(task)) throw new TypeError(`The ${this.#title} has no task "${task}"`)
          return this.#tasks.start(task, input, given)
        }),
      cancel: (id) => transactions.essential(() => this.#tasks.cancel(id)),
    }
  }

  readyForTasks(): number | Promise<void> {
    const waiting = this.prepare(this.#room)
    this.#object.announce()
    if (waiting) return waiting
    this.#checkWritable()
    return this.#definition.options.maxAttempts ?? 3
  }

  hasTask(task: string): boolean {
    return Object.hasOwn(this.#definition.options.tasks ?? {}, task)
  }

  runTask({ task, id, input, attempt, signal, asSelf }: Run): unknown {
    const { tasks = {}, actions = {} } = this.#definition.options
    const what = `The task "${task}" of ${this.#title}`
    const step = <T>(write: () => T): T => {
      signal.throwIfAborted()
      const result = asSelf(write)
      this.#announceSoon()
      return result
    }
    const bound = Object.keys(actions).map((name) => [name, (...args: unknown[]) => step(() => this.act(name, args))])
    const context: TaskContext = {
      key: this.#room.key,
      env: this.#object.depth.env,
      id,
      attempt,
      signal,
      actions: Object.fromEntries(bound),
      publish: (event) => step(() => this.#write(what, ({ publish }) => publish(event))),
      start: (...args) => step(() => this.#write(what, ({ start }) => start(...args))),
      cancel: (other) => step(() => this.#write(what, ({ cancel }) => cancel(other))),
    }
    return tasks[task]?.(context as never, input as never)
  }

  /** The first event goes at once, and those that follow within a pause go together. */
  #announceSoon(): void {
    if (this.#pause) {
      this.#pause.isOwed = true
      return void this.#object.owe()
    }
    const pause = { isOwed: false }
    this.#pause = pause
    this.#object.announce()
    this.#runtime.schedule(() => {
      this.#pause = undefined
      if (pause.isOwed) this.#announceSoon()
    }, TASK_PAUSE)
  }

  endTask(remove: () => void, failure: TaskFailure | undefined): void {
    remove()
    if (failure) this.#report(failure)
    this.#tasks.settle()
    this.#announceSoon()
  }

  #report(failure: TaskFailure): void {
    const { onTaskError } = this.#definition.options
    const where = `${this.#title} at ${JSON.stringify(this.#room.key)}`
    console.error(
      `edgemux: the task "${failure.task}" of ${where} failed in attempt ${failure.attempt}:`,
      failure.error,
    )
    try {
      if (onTaskError) this.#write('onTaskError', (context) => onTaskError(context, failure))
    } catch (error) {
      console.error(`edgemux: onTaskError of ${where} failed:`, error)
    }
  }
}
