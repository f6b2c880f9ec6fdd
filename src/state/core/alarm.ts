/** A part of an object that needs to be woken. */
export interface Duty {
  /**
   * When it next has work, in milliseconds since the epoch. It must be quick, and must know after an eviction what it
   * knew before, since the alarm is set from the duties alone.
   */
  due(): number | undefined
  /**
   * Runs at every alarm, whoever asked for it. Work that takes time goes on without holding up the next alarm. A duty that
   * returns a promise is left alone until that settles, and one that rejects has thrown.
   */
  run(): unknown
}

export const NEVER = Number.POSITIVE_INFINITY
/** How long a duty that has thrown is left alone. It would otherwise be due again at once. */
const REST = 60_000

/** Owns an object's one alarm, and keeps it at the time of the earliest duty. */
export class Alarm {
  readonly #storage: DurableObjectStorage
  /** Each duty, and the time before which it is not run. */
  readonly #duties = new Map<Duty, number>()
  /** When the alarm is due, if this instance has set it. */
  #setFor = NEVER

  constructor(storage: DurableObjectStorage) {
    this.#storage = storage
  }

  /** Whether any duty has work to come. */
  get isNeeded(): boolean {
    return [...this.#duties.keys()].some((duty) => duty.due() !== undefined)
  }

  /** Add every duty before the first `update`, which could otherwise replace an earlier alarm of that duty. */
  add(duty: Duty): void {
    this.#duties.set(duty, 0)
  }

  /** Call it when a duty may be due sooner than it was, outside any transaction that may be rolled back. */
  update(): void {
    let due = NEVER
    for (const [duty, notBefore] of this.#duties) due = Math.min(due, Math.max(duty.due() ?? NEVER, notBefore))
    if (due >= this.#setFor) return
    this.#setFor = due
    void this.#storage.setAlarm(Math.max(due, Date.now()))
  }

  /** For when the stored alarm has gone, as it does with `deleteAll`. */
  forget(): void {
    this.#setFor = NEVER
  }

  ring(): void {
    this.forget()
    for (const [duty, notBefore] of this.#duties) {
      if (notBefore <= Date.now()) this.#run(duty)
    }
    this.update()
  }

  #run(duty: Duty): void {
    const rest = (): unknown => this.#duties.set(duty, Date.now() + REST)
    const fail = (error: unknown): void => {
      rest()
      console.error('edgemux: work in an alarm failed, and will be tried again in a minute', error)
    }
    try {
      const work = duty.run()
      if (!(work instanceof Promise)) return
      // An alarm stays set meanwhile, in case the object dies.
      rest()
      void work.then(() => this.#duties.set(duty, 0), fail).then(() => this.update())
    } catch (error) {
      fail(error)
    }
  }
}
