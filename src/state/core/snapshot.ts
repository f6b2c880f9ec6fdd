import type { Schedule } from '../../router/timers.ts'
import type { Address } from './platform.ts'

/** Events that stand for all of a log up to `head`. */
export interface LogSnapshot {
  parts: string[]
  head: number
}

/** The cursor of a subscriber that has yet to get the whole of a snapshot. Resuming from it takes another. */
export const BEFORE_SNAPSHOT = 'start'

/** An event as a subscriber gets it. */
export type Read = [id: number | string, body: string]

/** A snapshot that a subscriber is being sent. */
export interface SnapshotParts {
  readonly head: number
  /** The last part has the id `head`. Gives nothing where the subscriber took so long that the rest was let go. */
  next(): Read | undefined
  release(): void
}

/** Gets a snapshot for a subscriber that has no cursor, or one that the log cannot serve. */
export type TakeSnapshot = (env: unknown, address: Address, schedule: Schedule) => Promise<SnapshotParts>
