/** How many heartbeat intervals lie between two alarms. Each wakes the object, and so costs what all its sockets do. */
const ALARM_INTERVALS = 30
/** The keys of a presence all ask at the same moment. One round serves all that do within this many milliseconds. */
const ROUND = 1000

export interface PeerChecksOwner {
  /** Has each connection look for its peer. Returns whether any has streams that only an alarm would look after. */
  checkAll(): boolean
  /** An object has one alarm, and a subclass with an `alarm` method of its own keeps it. */
  readonly ownsAlarm: boolean
}

/** Decides when a socket object looks for silent peers. It cannot keep a timer for that, and still hibernate. */
export class PeerChecks {
  readonly #owner: PeerChecksOwner
  readonly #state: DurableObjectState
  readonly #period: number
  #lastRound = 0
  /** Whether this instance has seen to the alarm. */
  #isArmed = false

  constructor(owner: PeerChecksOwner, state: DurableObjectState, heartbeatInterval: number) {
    this.#owner = owner
    this.#state = state
    this.#period = heartbeatInterval * ALARM_INTERVALS
  }

  /** For when a presence asks who is here, which has woken the object anyway. */
  run(): void {
    if (Date.now() - this.#lastRound < ROUND) return
    this.#lastRound = Date.now()
    this.#owner.checkAll()
  }

  /** Sees to it that a check comes, and leaves one that is due where it is. */
  arm(): void {
    if (this.#isArmed || !this.#period || !this.#owner.ownsAlarm) return
    this.#isArmed = true
    this.#state.waitUntil(this.#setAlarm())
  }

  async #setAlarm(): Promise<void> {
    const { storage } = this.#state
    if ((await storage.getAlarm()) === null) await storage.setAlarm(Date.now() + this.#period)
  }

  ring(): void {
    this.#isArmed = false
    if (this.#owner.checkAll()) this.arm()
  }
}
