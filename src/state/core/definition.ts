import { RpcError } from '../../messages/error.ts'
import { revive } from '../../messages/hint.ts'
import { exceedsBytes } from '../../messages/text.ts'
import type { Place } from '../../platforms/cloudflare/binding.ts'
import type { Wanted } from '../../platforms/cloudflare/set-up.ts'
import type { Schedule } from '../../router/timers.ts'
import type { Schema } from '../../schema/standard.ts'
import { createWriter, type Written } from '../../schema/values/writer.ts'
import type { Retention } from './log.ts'
import type { SnapshotParts } from './snapshot.ts'

type ForKey<T> = T | ((key: string) => T)

/** The options of `defineTopic`. */
export interface TopicOptions<S extends Schema = Schema, Binding extends string = string> {
  /** Part of the name under which its events are stored, so changing it starts empty logs. */
  name: string
  /** The name of the Durable Object binding. */
  binding: Binding
  event: S
  retain?: Retention
  /** Where a key's object must run and keep its data. A key is another, empty one in each jurisdiction. */
  jurisdiction?: ForKey<Place['jurisdiction']>
  /** Where a new key's object is made. Default: near its first caller. One that exists does not move. */
  locationHint?: ForKey<Place['locationHint']>
}

/** Names one topic key. */
export interface TopicAddress extends Place {
  binding: string
  name: string
  key: string
}

/** What a kind of topic adds. */
interface Kind {
  /** The class of its objects. Default: `TopicObject`. */
  wanted?: Wanted
  /** Goes before its name, so that it shares no object with a topic of that name. No name can hold it. */
  prefix?: string
  /** What a subscriber gets that has no cursor, or one that the log cannot serve. */
  snapshot?: ((env: unknown, address: TopicAddress, schedule: Schedule) => Promise<SnapshotParts>) | undefined
}

/** What the keys of one topic have in common. */
export interface Family extends Kind {
  retain: Retention
  addressOf(key: string): TopicAddress
  /** Validates an event, and writes it as it is stored. */
  write(event: unknown): string | Promise<string>
  /** The same for one that is not stored, and so may be larger. */
  toJson(event: unknown): Written | Promise<Written>
  parse(body: string): unknown
}

/** A SQLite row in a Durable Object holds 2 MB. */
const MAX_EVENT_BYTES = 1_900_000
/** Every subscription stores its key. */
const MAX_KEY_BYTES = 1024

/** The topics of this module, for subscriptions that wake from hibernation. */
const families = /* @__PURE__ */ new Map<string, Family>()

/** Names a family among all those of an app. */
export const familyKey = ({ binding, name }: Pick<TopicAddress, 'binding' | 'name'>): string => `${binding}/${name}`

export const familyAt = (address: TopicAddress): Family | undefined => families.get(familyKey(address))

/** Whether an address that was stored still names the object that today's code uses for its key. */
export function isCurrent(address: TopicAddress): boolean {
  const family = familyAt(address)
  return !!family && family.addressOf(address.key).jurisdiction === address.jurisdiction
}

function toBody(written: Written): string {
  if (exceedsBytes(written ?? '', MAX_EVENT_BYTES)) {
    throw new RpcError(413, `An event holds at most ${MAX_EVENT_BYTES} bytes`)
  }
  return written ?? ''
}

/** `kind` is what errors call it. */
export function defineFamily(
  options: Omit<TopicOptions, 'event'> & { event?: Schema },
  kind: string,
  added?: Kind,
): Family {
  const { name, binding, event, retain: { events = 1000, maxAge } = {} } = options
  const title = `${kind} "${name}"`
  if (!/^[\w.:-]+$/.test(name)) throw new TypeError(`${title}: a name holds only letters, digits and _ . : -`)
  if (!(events >= 1) || events % 1 > 0 || (maxAge !== undefined && !(maxAge > 0 && Number.isFinite(maxAge)))) {
    throw new TypeError(`${title}: retain.events is a whole number and retain.maxAge a number, both above 0`)
  }
  const fullName = (added?.prefix ?? '') + name
  const { write, hints = [] } = createWriter(event, `event of ${kind.toLowerCase()} ${name}`)

  const family: Family = {
    ...added,
    retain: { events, maxAge },
    toJson: write,
    addressOf(key) {
      if (typeof key !== 'string') throw new TypeError(`${title}: a key is a string`)
      if (!key.isWellFormed() || exceedsBytes(key, MAX_KEY_BYTES)) {
        throw new RpcError(400, `A ${kind.toLowerCase()} key is well-formed text of at most ${MAX_KEY_BYTES} bytes`)
      }
      const address: TopicAddress = { binding, name: fullName, key }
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
  families.set(familyKey({ binding, name: fullName }), family)
  return family
}
