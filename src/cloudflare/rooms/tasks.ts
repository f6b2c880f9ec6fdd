import type { Duty } from '../topics/alarm.ts'
import { weigh } from './calls.ts'
import { OWN_TABLE } from './database.ts'
import type { StartOptions, TaskFailure } from './definition.ts'

const TABLE = `${OWN_TABLE}tasks`
/** An input is under this and its task's number, where it keeps the dates and bytes that JSON would lose. */
const INPUT = 'edgemux:task:'
/** Its row holds 2 MB, and an object of many small fields is stored in more bytes than `weigh` counts. */
const MAX_INPUT_BYTES = 1_500_000

/**
 * How often the alarm rings while a task runs. It is what restarts the task of an object that has died, and it comes
 * before the 10 idle seconds after which an object hibernates.
 */
const WATCH = 5000
/** How many tasks one alarm starts. The next alarm follows at once. */
const AT_ONCE = 100

type Row = {
  /** Never used twice, as an id may be. */
  number: number
  id: string
  task: string
  due: number
  /** How many attempts have begun. */
  attempt: number
}

export interface Run extends Omit<TaskFailure, 'error'> {
  signal: AbortSignal
}

/** What tasks ask of their room. */
export interface TaskOwner {
  /** Throws where the room cannot be written. Otherwise answers how many attempts a task has. */
  readyForTasks(): number
  runTask(run: Run): unknown
  /** Calls `remove` in the same turn as whatever the room stores about the failure. */
  endTask(remove: () => void, failure: TaskFailure | undefined): void
}

/** A room's tasks. One is a row from its start to its end, so a row that was begun and is not running has died. */
export class Tasks implements Duty {
  readonly #state: DurableObjectState
  readonly #owner: TaskOwner
  readonly #running = new Map<number, AbortController>()
  /** When the first task that is not running is due. */
  #next: number | undefined
  /** Whether rows may have changed since `settle`, and which of them may have gone. */
  #changed = false
  #cancelled: number[] = []

  constructor(state: DurableObjectState, owner: TaskOwner, isStored: boolean) {
    this.#state = state
    this.#owner = owner
    if (isStored) this.#next = this.#waiting(1)[0]?.due
  }

  get #sql(): SqlStorage {
    return this.#state.storage.sql
  }

  createTable(): void {
    this.#sql.exec(`CREATE TABLE ${TABLE} (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,
      task TEXT NOT NULL, due INTEGER NOT NULL, attempt INTEGER NOT NULL);
      CREATE INDEX ${TABLE}_due ON ${TABLE} (due)`)
  }

  /** Like `cancel`, it only changes rows, which may be rolled back. `settle` acts on what is left. */
  start(task: string, input: unknown, { delay = 0, id = crypto.randomUUID() }: StartOptions = {}): string {
    // The bound is the platform's on an alarm, roughly.
    if (typeof delay !== 'number' || !(delay <= 100 * 365 * 86_400_000)) {
      throw new TypeError("A task's delay is a number of milliseconds, and at most 100 years")
    }
    weigh(input, `The input of ${task}`, MAX_INPUT_BYTES)
    this.cancel(id)
    const query = `INSERT INTO ${TABLE} VALUES (NULL, ?, ?, ?, 0) RETURNING number`
    const { number } = this.#sql.exec<Row>(query, id, task, Date.now() + Math.ceil(Math.max(delay, 0))).one()
    if (input !== undefined) this.#state.storage.kv.put(INPUT + number, input)
    this.#changed = true
    return id
  }

  cancel(id: string): boolean {
    if (typeof id !== 'string') throw new TypeError("A task's id is a string")
    return this.#remove('WHERE id = ?', id)
  }

  cancelAll(): void {
    this.#remove('')
  }

  #remove(where: string, ...bindings: unknown[]): boolean {
    const rows = this.#sql.exec<Row>(`DELETE FROM ${TABLE} ${where} RETURNING number`, ...bindings).toArray()
    for (const { number } of rows) {
      this.#state.storage.kv.delete(INPUT + number)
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
      if (!controller || this.#sql.exec(`SELECT 1 FROM ${TABLE} WHERE number = ?`, number).toArray().length) continue
      this.#running.delete(number)
      controller.abort(new DOMException('The task has ended', 'AbortError'))
    }
    this.#next = this.#waiting(1)[0]?.due
  }

  /** The first tasks that are not running. */
  #waiting(count: number): Row[] {
    const query = `SELECT * FROM ${TABLE} ORDER BY due, number LIMIT ?`
    const rows = this.#sql.exec<Row>(query, this.#running.size + count).toArray()
    return rows.filter(({ number }) => !this.#running.has(number)).slice(0, count)
  }

  due(): number | undefined {
    return this.#running.size ? Math.min(this.#next ?? Number.POSITIVE_INFINITY, Date.now() + WATCH) : this.#next
  }

  run(): void {
    if (this.#next === undefined || this.#next > Date.now()) return
    const maxAttempts = this.#owner.readyForTasks()
    for (const row of this.#waiting(AT_ONCE)) {
      if (row.due <= Date.now()) this.#state.waitUntil(this.#attempt(row, maxAttempts))
    }
    this.#next = this.#waiting(1)[0]?.due
  }

  async #attempt({ number, id, task, attempt: begun }: Row, maxAttempts: number): Promise<void> {
    const { storage } = this.#state
    const controller = new AbortController()
    const { signal } = controller
    const input = storage.kv.get(INPUT + number)
    const isSpent = begun >= maxAttempts
    const attempt = isSpent ? begun : begun + 1
    let failure: TaskFailure | undefined
    this.#running.set(number, controller)
    try {
      this.#sql.exec(`UPDATE ${TABLE} SET attempt = ? WHERE number = ?`, attempt, number)
      // A task that kills its object must not take the count of its attempts with it.
      await storage.sync()
      if (isSpent) throw new Error(`The room's object died in each of the task's ${begun} attempts`)
      if (!signal.aborted) await this.#owner.runTask({ task, id, input, attempt, signal })
    } catch (error) {
      failure = { task, id, input, attempt, error }
    }
    if (!signal.aborted) this.#owner.endTask(() => this.#remove('WHERE number = ?', number), failure)
  }
}
