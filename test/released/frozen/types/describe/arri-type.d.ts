import type { Shape, Side } from '../schema/shape.ts';
import { type TypeNames } from '../schema/type-names.ts';
import { type ScalarType } from './arri-scalar.ts';
/** An Arri type definition. It has the keys of one form, or none for a value of any type. */
export interface TypeDefinition {
    type?: ScalarType;
    enum?: string[];
    elements?: TypeDefinition;
    values?: TypeDefinition;
    properties?: Record<string, TypeDefinition>;
    optionalProperties?: Record<string, TypeDefinition>;
    isStrict?: boolean;
    discriminator?: string;
    mapping?: Record<string, TypeDefinition>;
    ref?: string;
    isNullable?: boolean;
    metadata?: {
        id?: string;
        description?: string;
        isDeprecated?: boolean;
        deprecatedNote?: string;
    };
}
export interface Writing {
    names: TypeNames;
    side: Side;
    warn(text: string): void;
}
interface Place {
    /** Such as `params.tags[]`. */
    path: string;
    /** What a recursive type without an id is called here. */
    name: string;
}
/** Thrown for a type that cannot be written out in a size that anyone could use. */
export declare class TooLarge extends Error {
}
/** Writes a shape as an Arri type. What Arri cannot say becomes a wider type, with a warning. */
export declare function toArriType(root: Shape, start: Place, { names, side, warn }: Writing): TypeDefinition;
export {};
