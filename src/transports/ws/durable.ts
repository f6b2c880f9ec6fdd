import type { Context } from 'hono'
import type { Router } from '../../router/router.ts'
import type { ConnectionHooks, Identity } from './options.ts'

/** Chooses an option for one connection. */
export type Choice<T, C = Context> = (c: C) => T | undefined | Promise<T | undefined>

// Spelled out, so that an app compiles without the types of the Workers runtime.
export type Jurisdiction = 'eu' | 'us' | 'fedramp' | 'fedramp-high'
export type LocationHint =
  'wnam' | 'enam' | 'sam' | 'weur' | 'eeur' | 'apac' | 'apac-ne' | 'apac-se' | 'oc' | 'afr' | 'me'

export interface DurableOptions<C = Context> {
  /** The name of the Durable Object binding whose class extends `socketObject(router)`. */
  binding: string
  /** How many objects share the connections of one data centre. Default 4. */
  shards?: number
  /** Names the object for a connection, in place of its data centre and shard. */
  key?: (c: C) => string | Promise<string>
  /** Where a connection's object must run and keep its data. */
  jurisdiction?: Jurisdiction | Choice<Jurisdiction, C>
  /** Where a new object is made. Default: near its first connection. One that exists does not move. */
  locationHint?: LocationHint | Choice<LocationHint, C>
}

/** A connection that the Worker has admitted, and the adapter that did. */
export interface AdmittedSocket {
  identity: Identity
  binding: string
  connectionPath: string
}

/**
 * Where `wsAdapter` and `socketObject` meet. Both run in the one module that is the Worker and its objects, and each
 * leaves here what the other needs.
 */
export const durables: {
  /** From `socketObject`, so that an app without one carries none of that code. */
  hold?: (c: Context, admitted: AdmittedSocket, options: DurableOptions) => Promise<Response>
  /** From `wsAdapter`, since its hooks are functions, which cannot be sent to an object. */
  hooks: WeakMap<Router, Record<string, ConnectionHooks>>
} = { hooks: new WeakMap() }

/** Tells the adapters of one router apart. */
export const adapterKey = (binding: string, connectionPath: string): string => `${binding} ${connectionPath}`
