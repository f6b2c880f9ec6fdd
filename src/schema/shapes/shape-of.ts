import type { Schema } from '../standard.ts'
import { fromJsonSchema, type JsonSchemaConverter } from './from-json-schema.ts'
import { fromZod, isZod } from './from-zod.ts'
import type { Shape, Side } from './shape.ts'

/** The structure of a schema, or `undefined` where its library does not tell. Throws for what JSON cannot hold. */
export function shapeOf(schema: Schema, side: Side | 'unprocessed'): Shape | undefined {
  if (isZod(schema)) return fromZod[side](schema)
  const { jsonSchema } = schema['~standard'] as { jsonSchema?: JsonSchemaConverter }
  return jsonSchema && fromJsonSchema(jsonSchema, side === 'output' ? side : 'input')
}
