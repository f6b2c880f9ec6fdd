import { type Reader } from '../schema/reader.ts';
import { type Writer } from '../schema/writer.ts';
import type { Definition, ErrorSchemas, Meta, Method, Middleware, Table } from './procedure.ts';
/** One row of `router.procedures`: a procedure's options, with the defaults filled in. */
export interface ProcedureInfo extends Omit<Definition, 'handler' | 'middleware' | 'path' | 'transport'> {
    /** Such as `books.getBook`. */
    name: string;
    /** Such as `/books/get-book`, below the mount path. */
    path: string;
    /** The `path` option, such as `/books/:bookId`. */
    restPath: string | undefined;
    method: Method;
    /** Includes `mcp` where the procedure is marked so. */
    transports: readonly string[];
    errors: ErrorSchemas;
    meta: Meta;
}
/** A procedure with everything that can be worked out before its first call. */
export interface Entry {
    info: ProcedureInfo;
    middleware: readonly Middleware[];
    handler: Definition['handler'];
    read: Reader;
    response: Writer;
    errors: Map<number, Writer>;
}
interface Defaults {
    transport: string | readonly string[];
    middleware: readonly Middleware[];
}
/** Checks a table and prepares its procedures, by name. */
export declare function entriesOf(table: Table, defaults: Defaults): Map<string, Entry>;
export {};
