import type { Entry, Log } from './log.ts';
/** A socket object that has subscribers of a topic key. */
export interface Listener {
    binding: string;
    objectId: string;
}
/** What a topic object asks of a socket object. */
export interface Recipient {
    /** Answers whether anyone there still listens under `token`. */
    deliver(token: string, entries: Entry[], head: number): boolean | Promise<boolean>;
}
/** Brings a log's events to its socket objects: one request at a time to each, with whatever has gathered meanwhile. */
export declare class FanOut {
    #private;
    /**
     * How long to wait before `settle`. It is stored from a publish until every listener has its event, so that delivery
     * goes on after a crash, and the wait goes on growing after an eviction.
     */
    retryDelay: number | undefined;
    constructor(kv: SyncKvStorage, env: unknown, log: Log);
    get size(): number;
    add(token: string, listener: Listener): void;
    remove(token: string): void;
    /** Starts to deliver the log's newest event. */
    send(latest: Entry): void;
    /** Tries again whoever may lack an event. */
    settle(): Promise<void>;
}
