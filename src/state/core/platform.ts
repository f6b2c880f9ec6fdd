// All that the core asks of a platform: a store with an alarm, a way to reach an object, and a way to hold sockets.

import type { Schedule } from '../../router/timers.ts'
import type { Jurisdiction, LocationHint } from '../../transports/ws/durable.ts'
import type { Listener, Recipient } from './delivery/listener.ts'
import type { Extent, LogEntry } from './log.ts'
import type { Store } from './store.ts'

/** The names under which `Env` has a binding of objects. */
export type BindingOf<Env> = {
  [Name in keyof Env & string]: NonNullable<Env[Name]> extends { idFromName: unknown } | { '~objects': unknown }
    ? Name
    : never
}[keyof Env & string]

export interface Place {
  jurisdiction?: Jurisdiction | undefined
  locationHint?: LocationHint | undefined
}

/** Names the object of one key. */
export interface Address extends Place {
  binding: string
  name: string
  key: string
}

/** What a key's events are brought to. */
export interface Sink {
  /** The name by which a presence knows this subscriber. */
  readonly stream?: string
  /** `entries` may skip events or repeat them. The log has all up to `head`. */
  offer(entries: LogEntry[], head: number): void
  fail(error: unknown): void
}

/** A sink's hold on a key. */
export interface Listening {
  extent: Extent
  close(): unknown
  /** The name under which its socket object listens. Without one it has a socket of its own to the key. */
  token?: string
  /** Has that socket show so often that it lives, where it could die unnoticed. */
  beatEvery?(milliseconds: number): void
}

/** The side of a platform that callers use. */
export interface Platform {
  /** The `env` of the code that is running, if that is known. */
  currentEnv(): unknown
  /** Makes one request on a new stub, which has a method for each request. What travels is cloned. */
  request<T>(env: unknown, address: Address, send: (stub: unknown) => Promise<T>): Promise<T>
  /** Opens a socket to a stub's object, on which `sink` is offered all that follows the extent. */
  connect(stub: unknown, address: Address, sink: Sink, depth: number): Promise<Listening>
  /** Whether a request failed for a reason that passes, such as a restart. */
  isPassing(error: unknown): boolean
  /** Tells apart the data of two `env`s, where one process can have several. */
  scopeOf?(env: unknown, binding: string): string
}

/** An object's end of a socket that `connect` opened. */
export interface SubscriberSocket {
  readonly isOpen: boolean
  /** When it last showed that it lives. */
  readonly heardAt: number | undefined
  /** It is `replaced` once its stream has resumed elsewhere. */
  close(why: 'lost' | 'replaced'): void
}

/** They stay open while an idle object is out of memory, and are lost in a crash. */
export interface SubscriberSockets {
  /** All of them, or that of one sink's `stream`. */
  list(stream?: string): SubscriberSocket[]
  send(entries: LogEntry[], end: number): void
  /** Starts to keep `heardAt`. */
  expectBeats(): void
}

/** The side of a platform that one object runs on. */
export interface ObjectRuntime {
  /** In hexadecimal, and evenly spread. */
  readonly id: string
  readonly storage: Store
  readonly sockets: SubscriberSockets
  /** A wait keeps the object in memory, and ends with it in a crash. */
  readonly schedule: Schedule
  /** So does this work. */
  waitUntil(work: Promise<unknown>): void
  /** Takes no request or alarm until `work` has settled. */
  exclusively<T>(work: () => Promise<T>): Promise<T>
  /** Ends the object as a crash would, and throws. */
  abort(reason: string): void
  /** A new stub of a socket object. There is none for one that is gone for good. */
  reach(listener: Listener): Recipient | undefined
  /** False only where no deferred foreign key is broken in the transaction under way. */
  mayHaveBrokenKeys(): boolean
}
