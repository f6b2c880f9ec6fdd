import type { Named } from '../../client/extend.ts'
import type { ContractEntry } from '../../router/contract.ts'

/** What a plugin is told of each name. */
export interface PluginTarget extends Named {
  /** The contract's entry, with its schemas. A group has none, nor has anything where `extend` got no contract. */
  readonly entry?: ContractEntry | undefined
}

/**
 * Extend this to type a plugin's methods from each procedure. Say what a `procedure`, a `stream` or a `group` gains, in
 * terms of `this['params']` and the other members.
 *
 * @example
 * interface Cached extends PluginTypes {
 *   procedure: Record<'$cached', (params: this['params']) => Promise<this['result']>>
 * }
 */
export interface PluginTypes {
  params: unknown
  /** The result, or one event of a stream. */
  result: unknown
  /** What a two-way call's `send` takes. */
  inbound: unknown
  /** What it can fail with, its declared errors included. */
  error: unknown
  /** The names of its transports. */
  transport: unknown
  /** Its entry in the contract, or `undefined`. */
  entry: unknown
  procedure: unknown
  stream: unknown
  /** What one with `inbound` gains, which is called with `$open`. Its `error` lacks the declared errors. */
  twoWay: unknown
  /** What one with `body` gains, which is called with that option. */
  upload: unknown
  /** What each group gains, and the root. */
  group: unknown
}

/**
 * Makes the methods of one name, which all start with `$`. It is also asked about groups, and a client cannot tell a
 * procedure from a stream, so it returns the methods of every kind and `Types` says which belong where.
 *
 * @example
 * const cached: Plugin<Cached> = ({ callable }) => ({ $cached: memoize(callable) })
 */
export interface Plugin<Types extends PluginTypes = PluginTypes> {
  (
    target: PluginTarget,
  ): (Types['procedure'] & Types['stream'] & Types['twoWay'] & Types['upload'] & Types['group'] & object) | undefined
  readonly '~types'?: Types
}

/** The entry that a method of a shipped plugin cannot do without. */
export function entryFor(method: string, { name, entry }: PluginTarget): ContractEntry {
  if (entry) return entry
  throw new TypeError(`${method} needs the contract's entry for "${name}": use extend(client, contract, plugin)`)
}
