import { RpcError } from '../../messages/error.ts'
import { revive } from '../../messages/hint.ts'
import { exceedsBytes } from '../../messages/text.ts'
import type { Snapshot } from '../../router/adapter.ts'
import { Interruption } from '../../router/source.ts'
import type { Input, Received, Schema } from '../../schema/standard.ts'
import { createWriter } from '../../schema/values/writer.ts'
import type { Feeds } from '../subscriptions/feeds.ts'
import { LogReader, type Parking } from '../subscriptions/log-reader.ts'
import { eventsOf, type SubscribeOptions, type Subscription, TopicSubscription } from '../subscriptions/subscription.ts'
import type { Retention } from './log.ts'
import { stubOf, type TopicAddress } from './topic-link.ts'

export interface TopicOptions<S extends Schema = Schema> {
  /** Part of the name under which its events are stored, so changing it starts empty logs. */
  name: string
  /** The name of the Durable Object binding for `TopicObject`. */
  binding: string
  event: S
  retain?: Retention
}

export interface Topic<Published, Event> {
  /** Validates an event and stores it under `key`. Resolves with its id. Await one to order it before the next. */
  publish(env: unknown, key: string, event: Published): Promise<string>
  subscribe(key: string, options?: SubscribeOptions): Subscription<Event>
}

/** A SQLite row in a Durable Object holds 2 MB. */
const MAX_EVENT_BYTES = 1_900_000
/** Every subscription stores its key. */
const MAX_KEY_BYTES = 1024

/** How each topic of this module reads its events, for subscriptions that wake from hibernation. */
const parsers = /* @__PURE__ */ new Map<string, (body: string) => unknown>()

/**
 * Defines a family of ordered, stored event logs, one for each key.
 *
 * @example
 * const chat = defineTopic({ name: 'chat', binding: 'TOPICS', event: Message, retain: { events: 1000 } })
 */
export function defineTopic<S extends Schema>(options: TopicOptions<S>): Topic<Input<S>, Received<S>> {
  const { name, binding, event, retain: { events = 1000, maxAge } = {} } = options
  if (!/^[\w.:-]+$/.test(name)) throw new TypeError(`Topic "${name}": a name holds only letters, digits and _ . : -`)
  if (!(events >= 1) || events % 1 > 0 || (maxAge !== undefined && !(maxAge > 0 && Number.isFinite(maxAge)))) {
    throw new TypeError(`Topic "${name}": retain.events is a whole number and retain.maxAge a number, both above 0`)
  }
  const { write, hints = [] } = createWriter(event, `event of topic ${name}`)
  const parse = (body: string): unknown => (body ? revive(JSON.parse(body), hints) : undefined)
  parsers.set(`${binding}/${name}`, parse)

  function addressOf(key: string): TopicAddress {
    if (typeof key !== 'string') throw new TypeError(`Topic "${name}": a key is a string`)
    if (!key.isWellFormed() || exceedsBytes(key, MAX_KEY_BYTES)) {
      throw new RpcError(400, `A topic key is well-formed text of at most ${MAX_KEY_BYTES} bytes`)
    }
    return { binding, name, key }
  }

  return {
    async publish(env, key, published) {
      const address = addressOf(key)
      const body = (await write(published)) ?? ''
      if (exceedsBytes(body, MAX_EVENT_BYTES)) {
        throw new RpcError(413, `An event holds at most ${MAX_EVENT_BYTES} bytes`)
      }
      return `${await stubOf(env, address).publish(body, { events, maxAge })}`
    },
    subscribe: (key, given) => new TopicSubscription({ ...given, topic: addressOf(key), parse, steps: [] }) as never,
  }
}

/** The source of a stream that was parked while its socket object hibernated. */
export function unpark({ address, cursor, credit }: Snapshot, env: unknown, feeds: Feeds): AsyncIterable<unknown> {
  const parking = address as Parking
  const { topic } = parking
  const parse = parsers.get(`${topic.binding}/${topic.name}`)
  const reader = new LogReader(env, topic)
  // Deliveries to a stream that is out of credit leave no trace in its snapshot, so it has to look.
  if (credit === 0) parking.unsure = true
  reader.restore(parking, Number(cursor), feeds)
  if (!parse) reader.fail(new Interruption('The topic has changed: reopen the stream'))
  return { [Symbol.asyncIterator]: () => eventsOf(reader, { topic, parse: parse ?? JSON.parse, steps: [] }) }
}
