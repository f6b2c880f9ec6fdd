import type { MessageHeaders } from '../messages/message.ts';
import type { Written } from '../schema/writer.ts';
import type { Caller, Dispatched, RpcRequest, Snapshot } from './adapter.ts';
import { type Reporting } from './failure.ts';
import type { Limits } from './limits.ts';
import type { Pump } from './pump.ts';
import type { Entry } from './table.ts';
export interface Settings extends Reporting {
    limits: Limits;
}
/** One call from its request to its last reply. It ends once: with a reply, or by being cancelled. */
export declare class Call implements Dispatched {
    #private;
    readonly settings: Settings;
    readonly entry: Entry;
    readonly request: RpcRequest;
    readonly caller: Caller;
    ended: boolean;
    /** Events that a stream may still send. */
    credit: number;
    pump: Pump | undefined;
    constructor(settings: Settings, entry: Entry, request: RpcRequest, caller: Caller);
    get signal(): AbortSignal;
    get lastEventId(): string | undefined;
    header(name: string): string | undefined;
    setHeader(name: string, value: string): void;
    waitUntil(work: Promise<unknown>): void;
    /** Reports an error that no reply will carry. Giving up after a cancellation is no error. */
    report(error: unknown): void;
    /** The headers of a reply: `own`, and those that the procedure set. */
    headersWith(own: MessageHeaders | undefined): MessageHeaders | undefined;
    succeed(body: Written): void;
    fail(error: unknown): void;
    cancel(): void;
    /** Tells whatever still runs for this call to stop. */
    abort(): void;
    grant(events: number): void;
    snapshot(): Snapshot | undefined;
}
