import { type Job, type Session } from './perform.ts';
/** A stream's events. It opens when it is first read; leaving the loop, or `return()`, cancels it. */
export interface EventStream<Event> extends AsyncIterableIterator<Event, undefined> {
    /** The id of the last event read, from which a later stream can go on. */
    readonly lastEventId: string | undefined;
    return(): Promise<IteratorResult<Event, undefined>>;
}
/** A stream's reader, as its attempts see it. */
export interface Reader {
    /** The credit for a new attempt. */
    room(): number;
    start(cursor: string | undefined, grant: (events: number) => void): void;
    event(value: unknown, id: string | undefined, size: number): void;
}
export declare function openStream(session: Session, job: Job): EventStream<unknown>;
