import { DurableObject } from 'cloudflare:workers';
import { type Listener } from './fan-out.ts';
import { type Entry, type Extent, type Retention } from './log.ts';
/**
 * The Durable Object behind topics, one for each key. Export it from the Worker, and bind it as a SQLite class.
 *
 * @example
 * export { TopicObject } from 'edgemux/cloudflare'
 */
export declare class TopicObject extends DurableObject<unknown> {
    #private;
    /** @internal Nothing leaves an object before its writes are stored, so no one sees an event that could be lost. */
    publish(body: string, retain: Retention): number;
    /** @internal */
    read(cursor: number): Extent & {
        entries: Entry[];
    };
    /** @internal A socket object listens by request, so that both objects can hibernate. */
    listen(token: string, listener: Listener): Extent;
    /** @internal */
    unlisten(token: string): Promise<void>;
    /** @internal A Worker cannot be called, so it listens on a socket, which lets this object hibernate too. */
    fetch(): Response;
    /** @internal */
    webSocketClose(socket: WebSocket, code: number): void;
    /** @internal */
    alarm(): Promise<void>;
}
