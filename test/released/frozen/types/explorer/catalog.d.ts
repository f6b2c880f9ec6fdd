import { type DocumentOptions } from '../describe/subjects.ts';
import type { Router, RouterInfo } from '../router/router.ts';
import type { ProcedureInfo } from '../router/table.ts';
import { type JsonSchema } from '../schema/json-schema.ts';
export interface ExplorerOptions extends Pick<DocumentOptions, 'include'> {
    /** Default: the router's `info.title`. */
    title?: string;
    /** Where the adapters are mounted. Default: where the explorer is. */
    baseUrl?: string;
    /** Default: `baseUrl` + `/ws`. */
    wsConnectionUrl?: string;
    /** What the page's header field starts with. Everyone who can open the page reads them. */
    headers?: Record<string, string>;
}
export type TypeSchema = JsonSchema | boolean;
/** Named and recursive types, which schemas refer to. */
export type Definitions = Record<string, TypeSchema>;
type Facts = 'name' | 'path' | 'restPath' | 'method' | 'stream' | 'transports' | 'description' | 'deprecated' | 'tags';
/** One procedure, as the page knows it. */
export interface Listing extends Pick<ProcedureInfo, Facts> {
    params: TypeSchema | undefined;
    response: TypeSchema | undefined;
    errors: Record<number, TypeSchema>;
}
/** All that the server tells the page. */
export interface Catalog extends RouterInfo, Pick<ExplorerOptions, 'baseUrl' | 'wsConnectionUrl'> {
    title: string;
    headers: Record<string, string>;
    procedures: Listing[];
    definitions: Definitions;
}
export declare function catalogOf(router: Router, options: ExplorerOptions): Catalog;
export {};
