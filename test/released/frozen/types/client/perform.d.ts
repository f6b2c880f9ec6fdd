import { RpcError } from '../messages/error.ts';
import type { MessageHeaders } from '../messages/message.ts';
import type { Dispatcher } from './dispatcher.ts';
import type { ClientOptions, StreamOptions } from './options.ts';
import type { Reader } from './stream.ts';
/** What the calls of one client share. */
export interface Session {
    options: ClientOptions;
    dispatchers: Record<string, Dispatcher>;
    /** By a number of their own. A `Set` that changes this often keeps its old members alive for the collector to copy. */
    running: Record<number, Job>;
    /** The transport of each procedure that does not offer the preferred one. */
    learned: Map<string, string>;
    lastId: number;
    /** Set by `$close()`. */
    closed?: RpcError;
}
/** A call or stream with its options, through all its attempts. `lastEventId` follows the events that arrive. */
export interface Job extends StreamOptions {
    name: string;
    params: unknown;
    method?: string;
    notify?: boolean;
    stream?: Reader;
    /** Whether any attempt has started the stream, and whether the present one has. */
    started?: boolean;
    live?: boolean;
    /** Whether reopening the stream would repeat or miss events. */
    stuck?: boolean;
    /** The transport that it uses wherever that works. */
    wanted?: string;
    /** The headers of the last failure. */
    said?: MessageHeaders | undefined;
    stop?(reason?: unknown): void;
}
/** Runs a job to its end. This is the client's one retry loop: it retries calls, reroutes them and resumes streams. */
export declare function perform(session: Session, job: Job): Promise<unknown>;
