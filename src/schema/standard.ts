/** A Standard Schema (https://standardschema.dev): a schema of Zod, Valibot, ArkType and others. */
export interface Schema {
  readonly '~standard': {
    readonly vendor: string
    readonly validate: (value: unknown) => Verdict | Promise<Verdict>
    readonly types?: { readonly input: unknown; readonly output: unknown } | undefined
  }
}

export type Verdict =
  { readonly value: unknown; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] }

export interface SchemaIssue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined
}

/** The least that tells a schema. Checking each against all of `Schema` would cost the compiler more than using it. */
export interface AnySchema {
  readonly '~standard': unknown
}

type ZodTypes = {
  _zod: { input: unknown; output: unknown }
}

/** A Zod object with no brand and no catchall. */
type PlainZodObject = {
  shape: object
  _zod: { input: unknown; output: { [brand: symbol]: never }; config: { out: { [key: string]: never } } }
}

type InputOfField<F extends ZodTypes> = [F['_zod']['input'], F['_zod'] extends { optin: string } ? true : false]
type OutputOfField<F extends ZodTypes> = [F['_zod']['output'], F['_zod'] extends { optout: string } ? true : false]

type Identical<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false

/** Whether a field comes out as it goes in. */
type Unchanged<F> = F extends ZodTypes ? Identical<InputOfField<F>, OutputOfField<F>> : false

/**
 * What a schema accepts. Working out the input type of a Zod object nearly doubles what it costs the compiler, so its
 * output type stands in where no field changes.
 */
export type Input<S, Otherwise = never> = S extends PlainZodObject
  ? AllUnchanged<S['shape']> extends true
    ? Output<S, Otherwise>
    : S['_zod']['input']
  : S extends Schema
    ? NonNullable<S['~standard']['types']>['input']
    : Otherwise

type AllUnchanged<Shape> = Unchanged<Shape[keyof Shape]>

/** The type that a schema gives after validation. */
export type Output<S, Otherwise = never> = S extends ZodTypes
  ? S['_zod']['output']
  : S extends Schema
    ? NonNullable<S['~standard']['types']>['output']
    : Otherwise

/** A schema that can say where its dates and bigints are. */
export type Transparent = { _zod: unknown } | { '~standard': { jsonSchema: unknown } }

/** What the client gets for a value that `S` has validated. */
export type Received<S> = S extends Transparent ? Output<S> : Json<Output<S>>

type Unwritten = undefined | symbol | ((...args: never[]) => unknown)

/** These travel beside the JSON. A `Blob` is spelled out, since not every project has that global's type. */
type Bytes = Uint8Array | ArrayBuffer | { size: number; type: string; arrayBuffer(): unknown }

/** Any value that JSON can hold. */
export type JsonValue =
  string | number | boolean | null | readonly JsonValue[] | { readonly [key: string]: JsonValue | undefined }

/** What JSON makes of a value. */
export type Json<T> = T extends JsonValue ? T : Changed<T>

type Changed<T> = unknown extends T
  ? T
  : // biome-ignore lint/suspicious/noConfusingVoidType: a handler that returns nothing
    T extends undefined | void
    ? T
    : T extends bigint
      ? string
      : T extends { toJSON(): infer Written }
        ? Written
        : T extends Bytes
          ? T
          : T extends Unwritten
            ? undefined
            : T extends readonly unknown[]
              ? { [K in keyof T]: JsonItem<T[K]> }
              : { [K in keyof T as [T[K]] extends [Unwritten] ? never : K]: Json<T[K]> }

type JsonItem<T> = T extends Unwritten ? null : Json<T>

export function isSchema(value: unknown): value is Schema {
  return typeof (value as Schema | undefined)?.['~standard']?.validate === 'function'
}
