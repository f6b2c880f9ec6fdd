import { type AlarmJob, NEVER } from '../core/alarm.ts'
import type { ObjectRuntime } from '../core/platform.ts'
import { OWN_TABLE, type Sql } from '../core/store.ts'
import { weigh } from './calls.ts'
import type { StartOptions, TaskFailure } from './definition.ts'

export const TASK_TABLE = `${OWN_TABLE}tasks`
/** An input is under this and its task's number, where it keeps the dates and bytes that JSON would lose. */
const INPUT = 'edgemux:task:'
/** The run that a task has booked under its own id is under this and its number, until it has ended. */
const BOOKED = 'edgemux:booked:'
/** Its row holds 2 MB, and an object of many small fields is stored in more bytes than `weigh` counts. */
const MAX_INPUT_BYTES = 1_500_000

/**
 * How often the alarm rings while a task runs. It is what restarts the task of an object that has died, and it comes
 * before the 10 idle seconds after which an object hibernates.
 */
const WATCH = 5000
/** How many tasks one alarm starts. The next alarm follows at once. */
const AT_ONCE = 100
/** A task that the code lacks is looked at again after as long as it has been due, within these bounds. */
const [LEAST_HOLD, LONGEST_HOLD] = [60_000, 86_400_000]

type Row = {
  /** Never used twice, as an id may be. */
  number: number
  id: string
  task: string
  due: number
  /** How many attempts have begun. */
  attempt: number
}

/** A task that has no row yet. */
interface Booking {
  task: string
  due: number
  input: unknown
}

export interface Run extends Omit<TaskFailure, 'error'> {
  signal: AbortSignal
  /** Runs a transaction as this task's, which does not cancel the task by starting one under its id. */
  asSelf<T>(write: () => T): T
}

/** What tasks ask of their room. */
export interface TaskOwner {
  /**
   * Throws where the room cannot be written. Otherwise answers how many attempts a task has, or with a promise after
   * which to ask again.
   */
  readyForTasks(): number | Promise<void>
  hasTask(task: string): boolean
  runTask(run: Run): unknown
  /** Calls `remove` in the same turn as whatever the room stores about the failure. */
  endTask(remove: () => void, failure: TaskFailure | undefined): void
}

export function createTaskTable(sql: Sql): void {
  sql.exec(`CREATE TABLE IF NOT EXISTS ${TASK_TABLE} (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,
      task TEXT NOT NULL, due INTEGER NOT NULL, attempt INTEGER NOT NULL);
      CREATE INDEX IF NOT EXISTS ${TASK_TABLE}_due ON ${TASK_TABLE} (due)`)
}

/** A room's tasks. One is a row from its start to its end, so a row that was begun and is not running has died. */
export class Tasks implements AlarmJob {
  readonly #runtime: ObjectRuntime
  readonly #owner: TaskOwner
  readonly #running = new Map<number, AbortController>()
  /** Tasks are taken up in the order of `due` and `number`. This was the last, so those that wait come after it. */
  #reached = { due: 0, number: 0 }
  /** The highest number that has been taken up. */
  #highest = 0
  /** The task whose transaction is under way. */
  #self: Row | undefined
  /** The names of the tasks that are due, and that this code lacks, and since when the last of them has been due. */
  readonly #held = new Set<string>()
  #heldSince: number | undefined
  /** When the first task that is not running is due. */
  #next: number | undefined
  /** Whether rows may have changed since `settle`, and which of them may have gone. */
  #changed = false
  #cancelled: number[] = []

  constructor(runtime: ObjectRuntime, owner: TaskOwner, isStored: boolean) {
    this.#runtime = runtime
    this.#owner = owner
    if (isStored) this.findNext()
  }

  get #sql(): Sql {
    return this.#runtime.storage.sql
  }

  /** Like `cancel`, it only changes rows, which may be rolled back. `settle` acts on what is left. */
  start(task: string, input: unknown, { delay = 0, id = crypto.randomUUID() }: StartOptions = {}): string {
    // The bound is the platform's on an alarm, roughly.
    if (typeof delay !== 'number' || !(delay <= 100 * 365 * 86_400_000)) {
      throw new TypeError("A task's delay is a number of milliseconds, and at most 100 years")
    }
    weigh(input, `The input of ${task}`, MAX_INPUT_BYTES)
    const booking = { task, due: Date.now() + Math.ceil(Math.max(delay, 0)), input }
    const self = this.#self
    if (id === self?.id && this.#has(self.number)) this.#runtime.storage.kv.put(BOOKED + self.number, booking)
    else {
      this.cancel(id)
      this.#insert(id, booking)
    }
    return id
  }

  #insert(id: string, { task, due, input }: Booking): void {
    // It sorts after `#reached` even if a clock has gone back, or the room's code has emptied `sqlite_sequence`.
    const query = `INSERT INTO ${TASK_TABLE} VALUES (1 + max(?, ifnull((SELECT max(number) FROM ${TASK_TABLE}), 0),
      ifnull((SELECT seq FROM sqlite_sequence WHERE name = '${TASK_TABLE}'), 0)), ?, ?, ?, 0) RETURNING number`
    const { number } = this.#sql.exec<Row>(query, this.#highest, id, task, Math.max(due, this.#reached.due)).one()
    if (input !== undefined) this.#runtime.storage.kv.put(INPUT + number, input)
    this.#changed = true
  }

  #has(number: number): boolean {
    return this.#sql.exec(`SELECT 1 FROM ${TASK_TABLE} WHERE number = ?`, number).toArray().length > 0
  }

  cancel(id: string): boolean {
    if (typeof id !== 'string') throw new TypeError("A task's id is a string")
    return this.#remove('WHERE id = ?', id)
  }

  cancelAll(): void {
    this.#remove('')
  }

  #remove(where: string, ...bindings: unknown[]): boolean {
    const rows = this.#sql
      .exec<Row>(`DELETE FROM ${TASK_TABLE} ${where} RETURNING number, attempt`, ...bindings)
      .toArray()
    for (const { number, attempt } of rows) {
      this.#runtime.storage.kv.delete(INPUT + number)
      if (attempt) this.#runtime.storage.kv.delete(BOOKED + number)
      this.#cancelled.push(number)
      this.#changed = true
    }
    return rows.length > 0
  }

  /** Stops the tasks whose rows have gone, and finds the next one. Call it after each outermost transaction. */
  settle(): void {
    if (!this.#changed) return
    this.#changed = false
    for (const number of this.#cancelled.splice(0)) {
      const controller = this.#running.get(number)
      if (!controller || this.#has(number)) continue
      this.#running.delete(number)
      controller.abort(new DOMException('The task has ended', 'AbortError'))
    }
    this.findNext()
  }

  /** Tells the running tasks that their object has ended. Their rows stay, so the next instance runs them again. */
  stop(): void {
    for (const controller of this.#running.values()) {
      controller.abort(new DOMException("The room's object has stopped", 'AbortError'))
    }
  }

  findNext(): void {
    this.#next = this.#firstWaiting()?.due
  }

  /** In two parts, since SQLite would read every task of one `due` to compare a pair. */
  #firstWaiting(): Row | undefined {
    const { due, number } = this.#reached
    const query = `SELECT * FROM (SELECT * FROM ${TASK_TABLE} WHERE due = ?1 AND number > ?2 ORDER BY number LIMIT 1)
      UNION ALL SELECT * FROM (SELECT * FROM ${TASK_TABLE} WHERE due > ?1 ORDER BY due, number LIMIT 1) LIMIT 1`
    return this.#sql.exec<Row>(query, due, number).toArray()[0]
  }

  due(): number | undefined {
    const watch = this.#running.size ? Date.now() + WATCH : NEVER
    // Other code may have been deployed by then.
    const hold = Math.min(Math.max(Date.now() - (this.#heldSince ?? 0), LEAST_HOLD), LONGEST_HOLD)
    const due = Math.min(this.#next ?? NEVER, watch, this.#heldSince === undefined ? NEVER : Date.now() + hold)
    return due === NEVER ? undefined : due
  }

  run(): Promise<void> | undefined {
    const now = Date.now()
    if (this.#next === undefined || this.#next > now) return undefined
    const maxAttempts = this.#owner.readyForTasks()
    if (maxAttempts instanceof Promise) return maxAttempts
    let row = this.#firstWaiting()
    for (let count = 0; row && row.due <= now && count < AT_ONCE; count++) {
      this.#reached = row
      this.#highest = Math.max(this.#highest, row.number)
      if (this.#owner.hasTask(row.task)) this.#runtime.waitUntil(this.#attempt(row, maxAttempts))
      else this.#hold(row)
      row = this.#firstWaiting()
    }
    this.#next = row?.due
    return undefined
  }

  /** Leaves a task as it is, for code that has it. That comes with a new instance, which takes up all that are due. */
  #hold({ task, due }: Row): void {
    if (!this.#held.has(task)) {
      console.error(
        `edgemux: a room has a task "${task}" that its code lacks. It waits until it is deployed or cancelled`,
      )
    }
    this.#held.add(task)
    this.#heldSince = due
  }

  async #attempt(row: Row, maxAttempts: number): Promise<void> {
    const { number, id, task, attempt: begun } = row
    const { storage } = this.#runtime
    const controller = new AbortController()
    const { signal } = controller
    const input = storage.kv.get(INPUT + number)
    const isSpent = begun >= maxAttempts
    const attempt = isSpent ? begun : begun + 1
    let failure: TaskFailure | undefined
    const asSelf = <T>(write: () => T): T => {
      // The task that this one cancels hears of it at once, and may act.
      const outer = this.#self
      this.#self = row
      try {
        return write()
      } finally {
        this.#self = outer
      }
    }
    this.#running.set(number, controller)
    try {
      this.#sql.exec(`UPDATE ${TASK_TABLE} SET attempt = ? WHERE number = ?`, attempt, number)
      // A task that kills its object must not take the count of its attempts with it.
      await storage.sync()
      if (isSpent) throw new Error(`The room's object died in each of the task's ${begun} attempts`)
      if (!signal.aborted) await this.#owner.runTask({ task, id, input, attempt, signal, asSelf })
    } catch (error) {
      failure = { task, id, input, attempt, error }
    }
    if (!signal.aborted) this.#owner.endTask(() => this.#end(row), failure)
  }

  #end({ number, id }: Row): void {
    const booked = this.#runtime.storage.kv.get<Booking>(BOOKED + number)
    this.#remove('WHERE number = ?', number)
    if (booked) this.#insert(id, booked)
  }
}
