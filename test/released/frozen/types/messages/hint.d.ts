/** Says where a JSON value holds dates and bigints. docs/protocol.md specifies each form. */
export type Hint = 0 | Leaf | Fields | ['ref', number] | ['each', Hint[]] | ['items', Hint, Hint[]?] | ['values', Hint, Fields?] | ['if', Hint, string, boolean | unknown[]];
interface Fields {
    [key: string]: Hint;
}
export type Leaf = 'date' | 'bigint';
/** Turns a JSON value into a date or a bigint, or returns it as it is. */
export type LeafReader = (leaf: Leaf, value: unknown) => unknown;
/** Reads what `writeJson` wrote. What has another form belongs to another member of a union, and is left alone. */
export declare const readLeaf: LeafReader;
/**
 * Applies the first of `hints` to parsed JSON, in place; the others are what it refers to. Only a value's own keys are
 * touched, so a hostile hint reaches no prototype.
 */
export declare function revive(json: unknown, hints: Hint[], read?: LeafReader, hint?: Hint | undefined): unknown;
export {};
