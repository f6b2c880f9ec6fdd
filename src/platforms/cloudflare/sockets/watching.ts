import type { Parking } from '../../../state/core/subscriptions/reader.ts'
import type { Connection } from '../../../transports/ws/connection.ts'
import type { Host } from './feeds.ts'

/** The `host` of one connection in a socket object. */
export interface WatchHost extends Host {
  /** Stores a watch with the connection. */
  keep(watch: Parking): void
}

/** Filled by `defineRevocation`, so that a socket object without it carries none of that code. */
export const watching: {
  /** Takes up a connection's watches after hibernation. Answers whether it could. */
  restore?: (connection: Connection, host: WatchHost, env: unknown, watches: readonly Parking[]) => boolean
} = {}
