import { type Shape } from './shape.ts';
import { type TypeNames, type Use } from './type-names.ts';
/** A schema in JSON Schema 2020-12. */
export interface JsonSchema {
    [keyword: string]: unknown;
}
export interface JsonSchemaWriter {
    /** Describes the JSON of `use`, or of `part`, a shape within it or made from it. */
    write(use: Use, part?: Shape): JsonSchema;
    /** The named and the recursive types that have been referred to. */
    definitions: Map<string, JsonSchema>;
}
/** Writes shapes as the JSON that is on the wire. `dialect` says where definitions are kept. */
export declare function createJsonSchemaWriter(names: TypeNames, dialect: 'openapi' | 'standalone'): JsonSchemaWriter;
/** A schema that stands alone: its own type spelled out, and the named and recursive ones within it in `$defs`. */
export declare function toJsonSchema(use: Use): JsonSchema;
