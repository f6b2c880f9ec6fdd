import type { Method } from '../router/procedure.ts';
import type { Router } from '../router/router.ts';
import type { ProcedureInfo } from '../router/table.ts';
import { type JsonSchema } from '../schema/json-schema.ts';
import { type OperationRequest } from './openapi-request.ts';
import { type OperationResponse } from './openapi-responses.ts';
import { type DocumentOptions } from './subjects.ts';
/** Alternatives, each naming the schemes that it needs and their scopes, such as `[{ bearer: [] }]`. */
export type Security = Record<string, string[]>[];
/** An OpenAPI object that is passed on as it is, of which `Known` is the part that must be there. */
type Open<Known> = Known & {
    [field: string]: unknown;
};
export interface OpenApiOptions extends DocumentOptions {
    /** Joins the router's `info`, for a licence or a contact. */
    info?: Record<string, unknown>;
    /** Origins, since the paths start at the host. Default: the one that serves the document. */
    servers?: Open<{
        url: string;
    }>[];
    /** Descriptions of tags. */
    tags?: Open<{
        name: string;
    }>[];
    /** Such as `{ bearer: { type: 'http', scheme: 'bearer' } }`. They describe; middleware enforces. */
    securitySchemes?: Record<string, Open<{
        type: string;
    }>>;
    /** What every procedure needs, or a function that says so for each. */
    security?: Security | ((procedure: ProcedureInfo) => Security | undefined);
}
export interface Operation extends Partial<OperationRequest> {
    operationId: string;
    tags?: string[];
    description?: string;
    deprecated?: boolean;
    security?: Security;
    responses: Record<string, OperationResponse>;
}
/** An OpenAPI 3.1 document. */
export interface OpenApiDocument extends Pick<OpenApiOptions, 'servers' | 'tags'> {
    openapi: '3.1.0';
    info: Open<{
        title: string;
        version: string;
    }>;
    security?: Security;
    paths: Record<string, Partial<Record<Method, Operation>>>;
    components: {
        schemas: Record<string, JsonSchema>;
    } & Pick<OpenApiOptions, 'securitySchemes'>;
}
/**
 * The OpenAPI 3.1 document of a router's HTTP procedures. Throws where two different types have one id.
 *
 * @example
 * const document = toOpenApi(router, { basePath: '/rpc', servers: [{ url: 'https://api.example.com' }] })
 */
export declare function toOpenApi(router: Router, options?: OpenApiOptions): OpenApiDocument;
export {};
