import { RpcError } from '../messages/error.ts';
export interface Limits {
    /** Of a body or a query string. Default 8 MiB. */
    maxBodyBytes: number;
    /** Of one message's or request's headers. Default 32 KiB. */
    maxHeaderBytes: number;
    /** Levels of JSON in params. Default 128. */
    maxDepth: number;
    /** Calls and streams under way on one connection. Default 1,024. */
    maxInFlight: number;
}
declare const REFUSALS: {
    readonly maxBodyBytes: readonly [413, 'The params are larger than'];
    readonly maxHeaderBytes: readonly [431, 'The headers are larger than'];
    readonly maxInFlight: readonly [429, 'The connection has more calls under way than'];
};
export declare function limitsOf(given?: Partial<Limits>): Limits;
export declare function overLimit(name: keyof typeof REFUSALS, limits: Limits): RpcError;
export {};
