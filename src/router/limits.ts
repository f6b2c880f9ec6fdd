import { RpcError } from '../messages/error.ts'

/** What a caller may send, on every transport. Set them in the `limits` of `createRouter`. */
export interface Limits {
  /** Of a body or a query string. Default 8 MiB. */
  maxBodyBytes: number
  /** Of one message's or request's headers. Default 32 KiB. */
  maxHeaderBytes: number
  /** Levels of JSON in params. Default 128. */
  maxDepth: number
  /** Calls and streams under way on one connection. Default 1,024. */
  maxInFlight: number
}

const DEFAULTS: Limits = { maxBodyBytes: 8 * 1024 * 1024, maxHeaderBytes: 32 * 1024, maxDepth: 128, maxInFlight: 1024 }

const REFUSALS = {
  maxBodyBytes: [413, 'The params are larger than'],
  maxHeaderBytes: [431, 'The headers are larger than'],
  maxInFlight: [429, 'The connection has more calls under way than'],
} as const

export function limitsOf(given: Partial<Limits> = {}): Limits {
  const limits = { ...DEFAULTS }
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(DEFAULTS, name)) throw new TypeError(`There is no limit "${name}"`)
    if (value === undefined) continue
    if (!Number.isSafeInteger(value) || value < 1) throw new TypeError(`limits.${name} must be a whole number above 0`)
    limits[name as keyof Limits] = value
  }
  return limits
}

export function overLimit(name: keyof typeof REFUSALS, limits: Limits): RpcError {
  const [code, text] = REFUSALS[name]
  return new RpcError(code, `${text} ${name} (${limits[name]})`)
}
