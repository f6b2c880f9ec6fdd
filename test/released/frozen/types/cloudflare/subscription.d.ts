import { OPEN, type Opened, type Resumable, WithId } from '../router/events.ts';
import { LogReader } from './log-reader.ts';
import type { TopicAddress } from './topic-link.ts';
export interface SubscribeOptions {
    /** Starts after this event. Default: where the stream that returns it left off, else at the next event. */
    lastEventId?: string | undefined;
    /** Ends the iteration. Pass the call's own where a generator reads the subscription after an `await`. */
    signal?: AbortSignal | undefined;
}
/**
 * The events of one topic key. Return it from a stream's handler, or read it with `for await`. Only one that is returned
 * as it is lets its socket object hibernate.
 */
export interface Subscription<Event> extends AsyncIterable<Event> {
    /** The id of the event that `for await` last gave, for `withId`. */
    readonly lastEventId: string | undefined;
    /** Keeps the events that pass, with their ids. */
    filter<Kept extends Event>(test: (event: Event) => event is Kept): Subscription<Kept>;
    filter(test: (event: Event) => unknown): Subscription<Event>;
    /** Changes each event, and keeps its id. */
    map<Mapped>(change: (event: Event) => Mapped | Promise<Mapped>): Subscription<Mapped>;
}
export interface Source extends SubscribeOptions {
    topic: TopicAddress;
    parse(body: string): unknown;
    /** The filters and maps, in order. Each may return `DROPPED`. */
    steps: ((event: unknown) => unknown)[];
}
/** A reader's events with their ids, as a stream sends them. */
export declare function eventsOf(reader: LogReader, { parse, steps, signal }: Source): Required<Omit<AsyncIterator<WithId>, 'throw'>>;
export declare class TopicSubscription implements Resumable {
    #private;
    lastEventId: string | undefined;
    constructor(source: Source);
    filter(test: (event: unknown) => unknown): TopicSubscription;
    map(change: (event: unknown) => unknown): TopicSubscription;
    [OPEN]({ lastEventId, env, host }: Parameters<Resumable[typeof OPEN]>[0]): Promise<Opened>;
    [Symbol.asyncIterator](): AsyncIterator<unknown>;
}
