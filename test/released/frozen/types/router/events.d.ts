import type { Call } from './call.ts';
/** An event with the id from which its stream can resume. */
export declare class WithId<Event = unknown> {
    /** Keeps a plain `{ event, id }` from passing for one. */
    readonly '~withId': true;
    readonly event: Event;
    readonly id: string;
    constructor(event: Event, id: string);
}
/**
 * Gives an event an id. After a drop the client reopens the stream, and the handler gets that id as `lastEventId`.
 *
 * @example
 * yield withId({ n }, String(n))
 */
export declare function withId<Event>(event: Event, id: string): WithId<Event>;
/** The method of a source that has a position before its first event, as a topic subscription does. */
export declare const OPEN: unique symbol;
export interface Resumable {
    [OPEN](call: {
        lastEventId: string | undefined;
        env: unknown;
        host: unknown;
    }): Promise<Opened>;
}
export interface Opened {
    /** The id to resume from until an event has been delivered. */
    cursor: string;
    events: AsyncIterator<unknown>;
    /** Plain data from which the host can open the source again, if the stream may outlive the host's memory. */
    address?: unknown;
}
/** A source throws this to have the client reopen the stream from its last event id. */
export declare class Interruption extends Error {
}
/**
 * An async generator that waits in `for await` takes no `return()` until its source yields, which an idle source never
 * does. So sources ask which call is pulling them, and end when it does.
 */
export declare const pullingCall: () => Call | undefined;
export declare function pull<T>(events: AsyncIterator<T>, call: Call): Promise<IteratorResult<T>>;
