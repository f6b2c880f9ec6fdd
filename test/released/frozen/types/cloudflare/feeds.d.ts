import type { Listener } from './fan-out.ts';
import type { Entry } from './log.ts';
import { type Link, type Sink, type TopicAddress } from './topic-link.ts';
/** Shares each topic key's deliveries among the subscribers in a socket object. */
export declare class Feeds {
    #private;
    constructor(env: unknown);
    listen(address: TopicAddress, sink: Sink, self: Listener): Promise<Link & {
        token: string;
    }>;
    /** Takes up a feed that the topic already delivers to, as after hibernation. Returns how to leave it. */
    rejoin(address: TopicAddress, sink: Sink, token: string): () => Promise<void>;
    deliver(token: string, entries: Entry[], head: number): boolean;
}
/** What a socket object gives its calls as `host`. */
export interface Host {
    feeds: Feeds;
    self: Listener;
}
