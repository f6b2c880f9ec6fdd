import type { Entry, Extent } from './log.ts';
import type { TopicObject } from './topic-object.ts';
/** Names one topic key. */
export interface TopicAddress {
    binding: string;
    name: string;
    key: string;
}
/** What a topic's events are brought to. */
export interface Sink {
    /** `entries` may skip events or repeat them. The log has all up to `head`. */
    offer(entries: Entry[], head: number): void;
    fail(error: unknown): void;
}
export interface Link {
    extent: Extent;
    close(): unknown;
}
/** A new stub each time, since one that has thrown stays broken. */
export declare function stubOf(env: unknown, { binding, name, key }: TopicAddress): DurableObjectStub<TopicObject>;
/** Asks a topic object on a subscriber's behalf. Where the platform failed, the client reopens, with backoff. */
export declare function ask<T>(request: Promise<T>): Promise<T>;
/** Listens from a Worker, over a socket of its own: a socket cannot be shared between requests. */
export declare function linkBySocket(env: unknown, address: TopicAddress, sink: Sink): Promise<Link>;
