/** Which end of a schema is meant: params travel as its input, responses as its output. */
export type Side = 'input' | 'output';
/**
 * The structure of a schema, whichever library made it. Shapes form a graph: a recursive schema has a cycle, and one
 * schema used twice is one shape.
 */
export type Shape = Form & {
    /** The Zod schema or the JSON Schema node that this stands for, with its checks and metadata. */
    source?: object;
};
export type Form = {
    kind: 'string' | 'number' | 'boolean' | 'date' | 'bigint' | 'any' | 'never';
}
/** Has a type that cannot be known at run time, as the result of a transform does. */
 | {
    kind: 'opaque';
}
/** Enums, `null` and `undefined` too. */
 | {
    kind: 'literal';
    values: unknown[];
} | {
    kind: 'array';
    leading: Shape[];
    rest: Shape | undefined;
}
/** Records too. Other keys match `rest`; without one they are dropped, or refused if `strict`. */
 | {
    kind: 'object';
    fields: Map<string, Field>;
    rest: Shape | undefined;
    strict: boolean;
}
/** Nullable and optional values too. */
 | {
    kind: 'union';
    members: Shape[];
    tag?: string | undefined;
}
/** An intersection. */
 | {
    kind: 'all';
    members: Shape[];
}
/** A wrapper that adds only metadata, such as a default or a lazy reference. */
 | {
    kind: 'alias';
    target: Shape;
};
export interface Field {
    shape: Shape;
    optional: boolean;
}
export type ObjectShape = Extract<Shape, {
    kind: 'object';
}>;
export declare function childrenOf(shape: Shape): Shape[];
/** Whether `shape` or anything within it passes `test`. */
export declare function contains(shape: Shape, test: (shape: Shape) => boolean): boolean;
/** The shapes that a value itself can have, seen through unions, aliases and the kinds in `also`. */
export declare function alternativesOf(shape: Shape, also?: 'all'): Shape[];
/** The objects that a value of `shape` can be, or be made of. */
export declare function objectsOf(shape: Shape): ObjectShape[];
/** Whether `value` is among the literals that `shape` takes. */
export declare function hasLiteral(shape: Shape, value: unknown): boolean;
/** Builds each node's shape once. The shape is known before its children are read, which closes cycles. */
export declare function memoize<Node extends object>(formOf: (node: Node) => Form): (node: Node) => Shape;
