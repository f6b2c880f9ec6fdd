import { RpcError } from '../messages/error.ts';
import type { Message } from '../messages/message.ts';
import type { Writer } from '../schema/writer.ts';
/** Where an unexpected error happened. `name` is missing outside a procedure. */
export interface ErrorSite {
    name?: string | undefined;
    transport?: string | undefined;
}
export interface Reporting {
    debug: boolean;
    /** Never throws. */
    report(error: unknown, site: ErrorSite): void;
}
/** Made by `fail`, so data that does not fit its schema is a fault of the server. */
export declare class DeclaredError<Code extends number> extends RpcError<Code> {
}
export declare function reporterOf(onError: (error: unknown, site: ErrorSite) => unknown): Reporting['report'];
/** The `FAILURE` for anything thrown. Only an `RpcError` tells the caller more than that something went wrong. */
export declare function failureOf(error: unknown, reporting: Reporting, site: ErrorSite): Message;
/** The `FAILURE` for an error whose code the procedure declares, marked as declared if its data fits. */
export declare function declaredFailureOf(error: RpcError, writer: Writer, reporting: Reporting, site: ErrorSite): Promise<Message>;
