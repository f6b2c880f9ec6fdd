import { RpcError } from '../../messages/error.ts'
import { revive } from '../../messages/hint.ts'
import { exceedsBytes } from '../../messages/text.ts'
import type { Schema } from '../../schema/standard.ts'
import { createWriter, type Written } from '../../schema/values/writer.ts'
import type { Connection } from '../../transports/ws/connection.ts'
import type { Part } from './key-object.ts'
import type { Retention } from './log.ts'
import type { Address, Place } from './platform.ts'
import type { TakeSnapshot } from './snapshot.ts'
import type { Position, Reader, SocketObjectScope } from './subscriptions/reader.ts'

type ForKey<T> = T | ((key: string) => T)

/** The options of `defineTopic`. */
export interface TopicOptions<S extends Schema = Schema, Binding extends string = string> {
  /** Part of the name under which its events are stored, so changing it starts empty logs. */
  name: string
  /** The name of the binding in `env`. */
  binding: Binding
  event: S
  retain?: Retention
  /** Where a key's object must run and keep its data. A key is another, empty one in each jurisdiction. */
  jurisdiction?: ForKey<Place['jurisdiction']>
  /** Where a new key's object is made. Default: near its first caller. One that exists does not move. */
  locationHint?: ForKey<Place['locationHint']>
}

/** What the keys of one topic, room, presence or revocation have in common. */
export interface Definition {
  kind: 'Topic' | 'Room' | 'Presence' | 'Revocation'
  binding: string
  /** As its addresses have it. */
  name: string
  retain: Retention
  addressOf(key: string): Address
  /** Validates an event, and writes it as it is stored. */
  write(event: unknown): string | Promise<string>
  /** The same for one that is not stored, and so may be larger. */
  toJson(event: unknown): Written | Promise<Written>
  parse(body: string): unknown
  snapshot?: TakeSnapshot | undefined
  /** Makes the reader of a stream that wakes, where that does not read the log event by event. */
  restoreReader?(env: unknown, position: Position): Reader
  /** Takes up a connection's watches after hibernation. Answers whether it could. */
  restoreWatches?(connection: Connection, socketObject: SocketObjectScope, env: unknown, watches: Position[]): boolean
  /** For a class that serves presences without being given any. */
  presencePart?(definitionOf: (id: string) => Definition): Part
}

/** A SQLite row in a Durable Object holds 2 MB. */
const MAX_EVENT_BYTES = 1_900_000
/** Every subscription stores its key. */
const MAX_KEY_BYTES = 1024

function toBody(written: Written): string {
  if (exceedsBytes(written ?? '', MAX_EVENT_BYTES)) {
    throw new RpcError(413, `An event holds at most ${MAX_EVENT_BYTES} bytes`)
  }
  return written ?? ''
}

/** A `prefix` goes before the name, so that it shares no object with a topic of that name. No name can hold it. */
export function define(
  options: Omit<TopicOptions, 'event'> & { event?: Schema },
  kind: Definition['kind'],
  prefix = '',
): Definition {
  const { name, binding, event, retain: { events = 1000, maxAge } = {} } = options
  const title = `${kind} "${name}"`
  if (!/^[\w.:-]+$/.test(name)) throw new TypeError(`${title}: a name holds only letters, digits and _ . : -`)
  if (!(events >= 1) || events % 1 > 0 || (maxAge !== undefined && !(maxAge > 0 && Number.isFinite(maxAge)))) {
    throw new TypeError(`${title}: retain.events is a whole number and retain.maxAge a number, both above 0`)
  }
  const fullName = prefix + name
  const { write, hints = [] } = createWriter(event, `event of ${kind.toLowerCase()} ${name}`)

  return {
    kind,
    binding,
    name: fullName,
    retain: { events, maxAge },
    toJson: write,
    addressOf(key) {
      if (typeof key !== 'string') throw new TypeError(`${title}: a key is a string`)
      if (!key.isWellFormed() || exceedsBytes(key, MAX_KEY_BYTES)) {
        throw new RpcError(400, `A ${kind.toLowerCase()} key is well-formed text of at most ${MAX_KEY_BYTES} bytes`)
      }
      const address: Address = { binding, name: fullName, key }
      const { jurisdiction, locationHint } = options
      if (jurisdiction) address.jurisdiction = typeof jurisdiction === 'function' ? jurisdiction(key) : jurisdiction
      if (locationHint) address.locationHint = typeof locationHint === 'function' ? locationHint(key) : locationHint
      return address
    },
    write(published) {
      const written = write(published)
      return written instanceof Promise ? written.then(toBody) : toBody(written)
    },
    parse: (body) => (body ? revive(JSON.parse(body), hints) : undefined),
  }
}
