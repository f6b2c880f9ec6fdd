/**
 * Why a call got no answer. After `unreachable` the call is known not to have been sent; after the others it may have
 * run.
 */
export type NoAnswer = 'unreachable' | 'connection' | 'timeout' | 'closed' | 'malformed';
/**
 * A failure that crosses the wire. Throw it in a handler; catch it at the client.
 *
 * @example
 * throw new RpcError(401, 'Sign in first')
 */
export declare class RpcError<Code extends number = number, Data = unknown> extends Error {
    name: string;
    /** An HTTP status or a number of the app's own. 0 means that no answer came; `reason` says why. */
    readonly code: Code;
    readonly data: Data;
    /** Whether `data` was validated against the procedure's `errors`. */
    declared: boolean;
    reason?: NoAnswer;
    constructor(code: Code, message: string, data?: Data, options?: ErrorOptions);
}
export declare function noAnswer(reason: NoAnswer, message: string, cause?: unknown): RpcError;
