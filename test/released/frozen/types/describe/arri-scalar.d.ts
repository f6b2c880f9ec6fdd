import type { Shape } from '../schema/shape.ts';
declare const INTEGERS: readonly [readonly ['int8', number, number], readonly ['uint8', 0, number], readonly ['int16', number, number], readonly ['uint16', 0, number], readonly ['int32', number, number], readonly ['uint32', 0, number]];
export type ScalarType = 'string' | 'boolean' | 'timestamp' | 'float32' | 'float64' | 'int64' | 'uint64' | (typeof INTEGERS)[number][0];
/** The narrowest of Arri's scalar types that holds every value of `shapes`, if one does. */
export declare function scalarTypeOf(shapes: Shape[]): ScalarType | undefined;
export {};
