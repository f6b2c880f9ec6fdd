import type { JsonSchema, JsonSchemaWriter } from '../schema/json-schema.ts';
import type { Subject } from './subjects.ts';
export type Content = Record<string, {
    schema: JsonSchema;
}>;
export interface Parameter {
    name: string;
    in: 'path' | 'query' | 'header';
    required?: boolean;
    description?: string;
    deprecated?: boolean;
    schema?: JsonSchema;
    content?: Content;
}
export interface OperationRequest {
    parameters: Parameter[];
    requestBody?: {
        required: boolean;
        content: Content;
    };
}
export declare const json: (schema: JsonSchema) => Content;
/** Where one operation takes its params. `pathKeys` has the name in the path's template for each key taken from there. */
export declare function requestOf(subject: Subject, pathKeys: Map<string, string>, writer: JsonSchemaWriter): OperationRequest;
