import { type Shape, type Side } from './shape.ts';
import type { Schema } from './standard.ts';
/** A schema at one place in a table. */
export interface Use {
    /** `undefined` where the schema's library does not tell. */
    shape: Shape | undefined;
    side: Side;
    /** What to call its type if it has no id, such as `BooksGetBookParams`. */
    name: string;
    /** For messages, such as `the params of books.getBook`. */
    where: string;
}
export interface TypeNames {
    /** The name of a type that has an id. */
    of(shape: Shape): string | undefined;
    /** A name like `wanted` that nothing else has. */
    claim(wanted: string): string;
    /** Claims a name for a recursive type without an id. Wanted again for the same type, it is the same name. */
    invent(wanted: string, shape: Shape, side: Side): string;
}
/** `books.getBook` gives `BooksGetBook`. */
export declare function pascalCase(text: string): string;
/** A schema as `procedure` uses it. Params travel as their input, and all else as its output. */
export declare function locateSchema(schema: Schema, procedure: string, role: 'params' | 'response' | `error ${string}`): Use;
/** Names the types of one document that have an id. Throws for two different types under one. */
export declare function nameTypes(uses: Use[]): TypeNames;
