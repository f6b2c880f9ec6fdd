import { exampleOf } from '../../../schema/documents/example.ts'
import type { Definitions, TypeSchema } from '../../../schema/documents/schema-node.ts'

export { exampleOf }

/** What an editor starts with: a value that was recorded, or else one that is made from the schema. */
export function startingTextOf(schema: TypeSchema | undefined, definitions: Definitions, recorded?: unknown): string {
  return schema === undefined ? '' : JSON.stringify(recorded ?? exampleOf(schema, definitions) ?? {}, null, 2)
}
