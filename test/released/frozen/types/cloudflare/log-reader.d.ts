import type { Host } from './feeds.ts';
import { type Entry } from './log.ts';
import { type Sink, type TopicAddress } from './topic-link.ts';
/** Where a subscription is while its socket object hibernates, beside its cursor. */
export interface Parking {
    topic: TopicAddress;
    token: string;
    /** The last id known to be in the log. */
    head: number;
    /** Whether the log may have more than that. */
    unsure?: boolean;
}
/**
 * Reads one topic key in order from a cursor. It keeps one page of what is offered; when it falls further behind, or an
 * offer skips an event, it reads the log instead.
 */
export declare class LogReader implements Sink {
    #private;
    /** The id of the last event read. */
    cursor: number;
    parking: Parking | undefined;
    constructor(env: unknown, topic: TopicAddress);
    /** Starts after `lastEventId`, or else at the log's end. Resolves with that place. */
    open(lastEventId: string | undefined, host: Host | undefined): Promise<string>;
    /** Goes on after hibernation, without waking the topic unless there is something to read. */
    restore(parking: Parking, cursor: number, feeds: Host['feeds']): void;
    offer(entries: Entry[], head: number): void;
    fail(error: unknown): void;
    /** The next event, or `undefined` once closed. One call at a time. */
    next(): Promise<Entry | undefined>;
    close(): Promise<void>;
}
