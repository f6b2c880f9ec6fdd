import type { Snapshot } from '../router/adapter.ts';
import type { Input, Received, Schema } from '../schema/standard.ts';
import type { Feeds } from './feeds.ts';
import type { Retention } from './log.ts';
import { type SubscribeOptions, type Subscription } from './subscription.ts';
export interface TopicOptions<S extends Schema = Schema> {
    /** Part of the name under which its events are stored, so changing it starts empty logs. */
    name: string;
    /** The name of the Durable Object binding for `TopicObject`. */
    binding: string;
    event: S;
    retain?: Retention;
}
export interface Topic<Published, Event> {
    /** Validates an event and stores it under `key`. Resolves with its id. Await one to order it before the next. */
    publish(env: unknown, key: string, event: Published): Promise<string>;
    subscribe(key: string, options?: SubscribeOptions): Subscription<Event>;
}
/**
 * Defines a family of ordered, stored event logs, one for each key.
 *
 * @example
 * const chat = defineTopic({ name: 'chat', binding: 'TOPICS', event: Message, retain: { events: 1000 } })
 */
export declare function defineTopic<S extends Schema>(options: TopicOptions<S>): Topic<Input<S>, Received<S>>;
/** The source of a stream that was parked while its socket object hibernated. */
export declare function unpark({ address, cursor, credit }: Snapshot, env: unknown, feeds: Feeds): AsyncIterable<unknown>;
