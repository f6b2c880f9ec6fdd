import { type WithId } from './events.ts';
export interface PushControls<Event> {
    push(event: Event | WithId<Event>): void;
    /** Ends the stream once what was pushed has been delivered. */
    close(): void;
    /** Fails the stream once what was pushed has been delivered. */
    error(error: unknown): void;
}
export interface PushOptions {
    /** How many events may wait for a slow reader before the stream fails with 507. Default 1,024. */
    maxBuffer?: number;
    /** Ends the stream. Pass the call's own where a generator reads the stream after an `await`. */
    signal?: AbortSignal;
}
type Cleanup = (() => unknown) | undefined;
/**
 * Makes a stream from a source that calls back. `start` runs when the stream is first read, and what it returns runs
 * once, however the stream ends.
 *
 * @example
 * pushStream<number>(({ push }) => {
 *   const timer = setInterval(() => push(Date.now()), 1000)
 *   return () => clearInterval(timer)
 * })
 */
export declare function pushStream<Event>(start: (controls: PushControls<Event>) => Cleanup | void | Promise<Cleanup | void>, { maxBuffer, signal }?: PushOptions): AsyncIterableIterator<Event>;
export {};
