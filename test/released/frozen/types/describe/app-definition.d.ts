import type { Method } from '../router/procedure.ts';
import type { Router, RouterInfo } from '../router/router.ts';
import { type TypeDefinition } from './arri-type.ts';
import { type DocumentOptions } from './subjects.ts';
/** A procedure in an app definition. `params` and `response` are keys of `definitions`. */
export interface ProcedureDefinition {
    /** The whole path from the host. */
    path: string;
    transport: string;
    transports: string[];
    method?: Method;
    params?: string;
    response?: string;
    isEventStream?: boolean;
    description?: string;
    isDeprecated?: boolean;
    deprecationNote?: string;
}
/** The document from which Arri's generators and `edgemux codegen` make clients. */
export interface AppDefinition {
    schemaVersion: '0.0.8';
    info: RouterInfo;
    procedures: Record<string, ProcedureDefinition>;
    definitions: Record<string, TypeDefinition>;
}
/**
 * The Arri app definition of a router. Throws where two different types have one id.
 *
 * @example
 * await writeFile('app.json', JSON.stringify(toAppDefinition(router, { basePath: '/rpc' })))
 */
export declare function toAppDefinition(router: Router, options?: DocumentOptions): AppDefinition;
