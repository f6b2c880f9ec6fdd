import type { Schema } from './standard.ts';
/** Params as they arrive. */
export interface RawParams {
    /** JSON text. */
    body?: string | undefined;
    /** A query string without its `?`, read in place of `body`. */
    query?: string | undefined;
    /** Values from a REST path, still percent-encoded. They win over the body and the query. */
    path?: Record<string, string> | undefined;
}
/** Returns validated params, or a promise of them where the schema is asynchronous. Fails with a 400. */
export type Reader = (raw: RawParams, maxDepth: number) => unknown;
/** `envelope` is how many levels of the text lie around the params. */
export declare function parseJson(json: string | undefined, maxDepth: number, envelope?: number): unknown;
export declare function createReader(schema: Schema): Reader;
