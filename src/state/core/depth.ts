/** From this depth on, a topic object makes no request until its alarm has started a new chain. */
const DEEP = 8

const byEnv = /* @__PURE__ */ new WeakMap<object, RequestDepth>()

/**
 * How many requests lie between an object and the event that began their chain. A platform may bound that number, and count
 * an object's requests as made by the newest one that it has received, so objects that call each other in turn reach
 * the bound. The platform does not tell the number. Each of our requests therefore carries it.
 */
export class RequestDepth {
  /** The object's `env` under an identity of its own, by which code that is given it finds the object's depth. */
  readonly env: unknown
  #value = 0
  readonly #askForAlarm: (() => void) | undefined
  #waiting: (() => void)[] = []

  constructor(env: unknown, askForAlarm?: () => void) {
    this.env = new Proxy(env as object, {})
    this.#askForAlarm = askForAlarm
    byEnv.set(this.env as object, this)
  }

  static of(env: unknown): RequestDepth | undefined {
    return byEnv.get(env as object)
  }

  /** The depth of a request that is made now. */
  get next(): number {
    return this.#value + 1
  }

  /** Whether requests have to wait for `renewed`. An object without an alarm never waits: its topics do. */
  get mustWait(): boolean {
    return this.#value >= DEEP && !!this.#askForAlarm
  }

  get isAwaited(): boolean {
    return this.#waiting.length > 0
  }

  /** A request has come. One from a Worker does not say how deep it is. */
  enter(depth = 1): void {
    this.#value = depth
  }

  /** Has code that uses another `env` find this depth. */
  standInFor(env: object): void {
    byEnv.set(env, this)
  }

  /** An alarm or a socket's message has come, which no request caused. */
  renew(): void {
    this.#value = 0
    if (this.isAwaited) for (const resolve of this.#waiting.splice(0)) resolve()
  }

  renewed(): Promise<void> {
    return new Promise((resolve) => {
      this.#waiting.push(resolve)
      this.#askForAlarm?.()
    })
  }
}
