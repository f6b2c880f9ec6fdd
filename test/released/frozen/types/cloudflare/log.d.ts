/** An event as it is stored: its id, which is one more than the last, and its JSON. */
export type Entry = [id: number, body: string];
export interface Retention {
    /** How many events a key keeps. Default 1,000. */
    events?: number;
    /** For how many milliseconds it keeps them. Default: no limit. */
    maxAge?: number;
}
/** A log holds the events after `floor`, up to and including `head`. */
export interface Extent {
    floor: number;
    head: number;
}
/** The most that is read, sent or held for a subscriber at a time. One event may be larger. */
export declare const PAGE_EVENTS = 256;
export declare const PAGE_SIZE: number;
/** The events of one topic key, in its object's SQLite database. Nothing is stored until the first event is. */
export declare class Log implements Extent {
    #private;
    floor: number;
    head: number;
    constructor(storage: DurableObjectStorage);
    append(body: string, retain: Retention): Entry;
    /** A page of the events after `cursor`. */
    after(cursor: number): Entry[];
    /** Drops what is past the retention. */
    trim(): void;
    /** When to trim again. Reading trims too, so this only frees space, and need not come often. */
    nextTrim(): number | undefined;
}
