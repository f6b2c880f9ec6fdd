import type { Schema } from '../standard.ts'
import { fromJsonSchema, type JsonSchemaConverter } from './from-json-schema.ts'
import { fromZod, isZod } from './from-zod.ts'
import type { Shape, Side } from './shape.ts'

/** A schema of ours that is made of others, whichever library those are from. */
export interface Composed extends Schema {
  '~shape'(side: Side | 'unprocessed'): Shape | undefined
}

/** The structure of a schema, or `undefined` where its library does not tell. Throws for what JSON cannot hold. */
export function shapeOf(schema: Schema, side: Side | 'unprocessed'): Shape | undefined {
  if (isZod(schema)) return fromZod[side](schema)
  if ('~shape' in schema) return (schema as Composed)['~shape'](side)
  const { jsonSchema } = schema['~standard'] as { jsonSchema?: JsonSchemaConverter }
  return jsonSchema && fromJsonSchema(jsonSchema, side === 'output' ? side : 'input')
}
