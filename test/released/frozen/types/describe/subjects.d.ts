import type { Router } from '../router/router.ts';
import type { ProcedureInfo } from '../router/table.ts';
import { type TypeNames, type Use } from '../schema/type-names.ts';
/** Options of both documents. */
export interface DocumentOptions {
    /** Where the HTTP adapter is mounted, such as `/rpc`. Default: where `describe` is mounted, or else the root. */
    basePath?: string;
    /** Picks the procedures to describe. Those left out can still be called. */
    include?: (procedure: ProcedureInfo) => boolean;
    /** Told of all that a document widens or leaves out. Default: `console.warn`. */
    onWarning?: (message: string) => void;
}
/** A procedure with the shapes of its schemas. */
export interface Subject {
    procedure: ProcedureInfo;
    params: Use | undefined;
    response: Use | undefined;
    errors: Map<number, Use>;
    /** Reports something about this procedure. */
    warn(text: string): void;
}
export interface Subjects {
    /** In the order of the table. */
    subjects: Subject[];
    names: TypeNames;
    /** Without a trailing slash. */
    basePath: string;
}
export declare function warnOnConsole(message: string): void;
/** Reads a router for the document called `title`. Both documents see all its types, so they agree on names. */
export declare function subjectsOf(router: Router, options: DocumentOptions, title: string): Subjects;
/**
 * Maps subjects in the order of their names and gives the results in the order of the table. Where two procedures want
 * one type name, moving them in the table then changes nothing.
 */
export declare function mapByName<T>(subjects: Subject[], map: (subject: Subject) => T): T[];
