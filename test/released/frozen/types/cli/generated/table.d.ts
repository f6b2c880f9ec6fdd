/** The bounds of the integers that travel as JSON numbers. */
export declare const INTEGERS: {
    readonly int8: readonly [-128, 127];
    readonly uint8: readonly [0, 255];
    readonly int16: readonly [-32768, 32767];
    readonly uint16: readonly [0, 65535];
    readonly int32: readonly [-2147483648, 2147483647];
    readonly uint32: readonly [0, 4294967295];
};
export type Scalar = keyof typeof INTEGERS | 'string' | 'boolean' | 'timestamp' | `float${32 | 64}` | `${'' | 'u'}int64`;
export type Field = [key: string, type: Type, optional?: true];
/** A type definition without its metadata. Lists stand in for objects, so that no name meets a prototype. */
export type Type = Scalar | 'any' | {
    nullable: Type;
} | {
    enum: string[];
} | {
    elements: Type;
} | {
    values: Type;
} | {
    fields: Field[];
}
/** The first variant fills in for a missing value. */
 | {
    tag: string;
    variants: [tag: string, type: Type][];
}
/** An index into the app's `types`. */
 | {
    ref: number;
};
export interface Route {
    /** The name on the wire. */
    name: string;
    /** Where it stands in the client, if not at the parts of its name. */
    keys?: string[];
    path: string;
    method: string;
    transports: string[];
    stream?: true;
    /** The type is spelled out only for GET, whose query string needs it. */
    params?: Type;
    response?: Type;
}
/** An app definition, as much of it as a client needs to run. */
export interface App {
    version?: string;
    routes: Route[];
    types: Type[];
}
