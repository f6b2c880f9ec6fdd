import type { JsonSchema, JsonSchemaWriter } from '../schema/json-schema.ts';
import { type Content } from './openapi-request.ts';
import type { Subject } from './subjects.ts';
export interface OperationResponse {
    description: string;
    headers?: Record<string, {
        description: string;
        schema: JsonSchema;
    }>;
    content?: Content;
}
/** The object that every failure is. */
export declare const failureSchema: () => JsonSchema;
/** The responses of a procedure, by status. `failure` refers to the failure object. */
export declare function responsesOf({ procedure, params, response, errors }: Subject, failure: JsonSchema, writer: JsonSchemaWriter): Record<string, OperationResponse>;
