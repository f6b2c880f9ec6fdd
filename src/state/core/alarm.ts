import type { ObjectRuntime } from './platform.ts'

/** Work for which an object needs to be woken. */
export interface AlarmJob {
  /**
   * When it next has work, in milliseconds since the epoch. It must be quick, and must know after an eviction what it
   * knew before, since the alarm is set from the jobs alone.
   */
  due(): number | undefined
  /**
   * Runs at every alarm, whoever asked for it. Work that takes time goes on without holding up the next alarm. A job that
   * returns a promise is left alone until that settles, and one that rejects has thrown.
   */
  run(): unknown
}

export const NEVER = Number.POSITIVE_INFINITY
/** How long a job that has thrown is left alone. It would otherwise be due again at once. */
const REST = 60_000

/** Owns an object's one alarm, and keeps it at the time of the earliest job. */
export class Alarm {
  readonly #runtime: ObjectRuntime
  /** Each job, and the time before which it is not run. */
  readonly #jobs = new Map<AlarmJob, number>()
  /** When the alarm is due, if this instance has set it. */
  #setFor = NEVER

  constructor(runtime: ObjectRuntime) {
    this.#runtime = runtime
  }

  /** Whether any job has work to come. */
  get isNeeded(): boolean {
    return [...this.#jobs.keys()].some((job) => job.due() !== undefined)
  }

  /** Add every job before the first `update`, which could otherwise replace an earlier alarm of that job. */
  add(job: AlarmJob): void {
    this.#jobs.set(job, 0)
  }

  /** Call it when a job may be due sooner than it was, outside any transaction that may be rolled back. */
  update(): void {
    let due = NEVER
    for (const [job, notBefore] of this.#jobs) due = Math.min(due, Math.max(job.due() ?? NEVER, notBefore))
    if (due >= this.#setFor) return
    this.#setFor = due
    void this.#runtime.storage.setAlarm(Math.max(due, Date.now()))
  }

  /** For when the stored alarm has gone, as it does with `deleteAll`. */
  forget(): void {
    this.#setFor = NEVER
  }

  ring(): void {
    this.forget()
    for (const [job, notBefore] of this.#jobs) {
      if (notBefore <= Date.now()) this.#run(job)
    }
    this.update()
  }

  #run(job: AlarmJob): void {
    const rest = (): unknown => this.#jobs.set(job, Date.now() + REST)
    const fail = (error: unknown): void => {
      rest()
      console.error('edgemux: work in an alarm failed, and will be tried again in a minute', error)
    }
    try {
      const work = job.run()
      if (!(work instanceof Promise)) return
      // An alarm stays set meanwhile, in case the object dies.
      rest()
      this.#runtime.waitUntil(work.then(() => this.#jobs.set(job, 0), fail).then(() => this.update()))
    } catch (error) {
      fail(error)
    }
  }
}
