import type { Snapshot } from './adapter.ts';
import type { Call } from './call.ts';
/** Moves the events of one stream from its source to its caller, as far as the call's credit goes. */
export declare class Pump {
    #private;
    /** Whether `ES_START` has been sent. */
    started: boolean;
    /**
     * A source that the handler reads sets this while it opens, so that the stream does not start ahead of it. It resolves
     * with the id to resume from, if the source knows one.
     */
    opening: Promise<string | undefined> | undefined;
    constructor(call: Call, source: unknown, restored?: Snapshot);
    /** Resolves once the source is open. The events flow on after that. */
    run(): Promise<void>;
    wake(): void;
    /** Releases the source and the timers. */
    stop(): void;
    snapshot(): Snapshot | undefined;
}
