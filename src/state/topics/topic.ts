import { RpcError } from '../../messages/error.ts'
import { exceedsBytes } from '../../messages/text.ts'
import type { Input, Received, Schema } from '../../schema/standard.ts'
import { define, type TopicOptions } from '../core/definition.ts'
import type { Address, BindingOf } from '../core/platform.ts'
import { register } from '../core/registry.ts'
import { headOf, type Remote, request } from '../core/request.ts'
import { type SubscribeOptions, type Subscription, subscribe } from '../core/subscriptions/subscription.ts'
import type { TopicRequests } from './part.ts'

/** Stores events under keys, and delivers them to subscribers. `defineTopic` makes one. */
export interface Topic<Published, Event, Env = unknown> {
  /** Validates an event and stores it under `key`. Resolves with its id. Await one to order it before the next. */
  publish(env: Env, key: string, event: Published): Promise<string>
  /** Stores all the events or none, in one request. Resolves with the last id. */
  publishAll(env: Env, key: string, events: readonly Published[]): Promise<string>
  subscribe(key: string, options?: SubscribeOptions): Subscription<Event>
  /** The key's last id, or `'0'`. A subscription that starts after it gets every later event. */
  head(env: Env, key: string): Promise<string>
  /** Ends the key's subscriptions once they have had what is stored. Publishing to it then fails with 409. */
  close(env: Env, key: string): Promise<void>
  /** Erases the key's events. Its subscribers and cursors get 410, and it can be published to again. */
  delete(env: Env, key: string): Promise<void>
  /** @internal */
  readonly '~definition': unknown
}

/** A request to an object holds 32 MiB, in which a character may take two bytes. */
const MAX_BATCH_BYTES = 15_000_000

/**
 * Defines ordered, stored event logs, one for each key.
 *
 * @example
 * const chat = defineTopic({ name: 'chat', binding: 'TOPICS', event: Message, retain: { events: 1000 } })
 */
export function defineTopic<S extends Schema>(options: TopicOptions<S>): Topic<Input<S>, Received<S>>
/**
 * The same, with `binding` and each `env` checked against the app's bindings.
 *
 * @example
 * const chat = defineTopic<Env>()({ name: 'chat', binding: 'TOPICS', event: Message })
 */
export function defineTopic<Env>(): <S extends Schema, Binding extends BindingOf<Env>>(
  options: TopicOptions<S, Binding>,
) => Topic<Input<S>, Received<S>, Pick<Env, Binding>>
export function defineTopic(options?: TopicOptions): unknown {
  return options ? createTopic(options) : createTopic
}

const call = <T>(
  env: unknown,
  address: Address,
  send: (stub: Remote<TopicRequests>, depth: number) => Promise<T>,
): Promise<T> => request(env, address, send)

function createTopic(options: TopicOptions): Topic<unknown, unknown> {
  const definition = register(define(options, 'Topic'))
  const { addressOf, retain, write } = definition

  return {
    async publish(env, key, event) {
      const address = addressOf(key)
      const body = await write(event)
      return `${await call(env, address, (stub, depth) => stub.publish(body, retain, depth))}`
    },
    async publishAll(env, key, events) {
      const address = addressOf(key)
      if (!Array.isArray(events)) throw new TypeError(`Topic "${options.name}": publishAll takes an array of events`)
      const bodies = await Promise.all(Array.from(events, async (event) => write(event)))
      if (exceedsBytes(bodies.join('\n'), MAX_BATCH_BYTES)) {
        throw new RpcError(413, `The events of one publishAll hold at most ${MAX_BATCH_BYTES} bytes`)
      }
      return `${await call(env, address, (stub, depth) => stub.publish(bodies, retain, depth))}`
    },
    subscribe: (key, given) => subscribe(definition, key, given),
    head: async (env, key) => headOf(env, addressOf(key)),
    close: async (env, key) => call(env, addressOf(key), (stub, depth) => stub.closeLog(retain, depth)),
    delete: async (env, key) => call(env, addressOf(key), (stub, depth) => stub.eraseLog(retain, depth)),
    '~definition': definition,
  }
}
