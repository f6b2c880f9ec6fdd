/**
 * Why a call got no answer. After `unreachable` the call is known not to have been sent; after the others it may have
 * run.
 */
export type NoAnswer = 'unreachable' | 'connection' | 'timeout' | 'closed' | 'malformed'

/** Whether a value is an error of any class or realm. JSON cannot make one, so no caller can pass its data off as one. */
export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || !value) return false
  return (
    value instanceof Error || (!(value instanceof Object) && Object.prototype.toString.call(value) === '[object Error]')
  )
}

/**
 * A failure that crosses the wire. Throw it in a handler; catch it at the client.
 *
 * @example
 * throw new RpcError(401, 'Sign in first')
 */
export class RpcError<Code extends number = number, Data = unknown> extends Error {
  override name = 'RpcError'
  /** An HTTP status or a number of the app's own. 0 means that no answer came; `reason` says why. */
  declare readonly code: Code
  declare readonly data: Data
  /** Whether `data` was validated against the procedure's `errors`. */
  declared = false
  declare reason?: NoAnswer

  constructor(code: Code, message: string, data?: Data, options?: ErrorOptions) {
    super(message, options)
    this.code = code
    this.data = data as Data
  }

  /** One that crossed from a Durable Object, or that another copy of edgemux made, has our members and not our class. */
  // biome-ignore-start lint/complexity/noThisInStatic: `this` may be a subclass, which knows only its own
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (Object.prototype.isPrototypeOf.call(this.prototype, value as object)) return true
    const { code, declared } = (isError(value) ? value : {}) as Partial<RpcError>
    return this === RpcError && typeof code === 'number' && typeof declared === 'boolean'
  }
  // biome-ignore-end lint/complexity/noThisInStatic: see above
}

export function noAnswer(reason: NoAnswer, message: string, cause?: unknown): RpcError {
  return Object.assign(new RpcError(0, message), { reason, cause })
}
