import type { BytesKind } from '../../messages/bytes/attached.ts'

export type TypeSchema = { [keyword: string]: unknown } | boolean

/** Named and recursive types, which schemas refer to. */
export type Definitions = Record<string, TypeSchema>

/** The keywords of JSON Schema that examples are made from, and that the explorer's page reads. */
export type SchemaNode = {
  $ref?: string
  type?: string | string[]
  const?: unknown
  enum?: unknown[]
  anyOf?: TypeSchema[]
  oneOf?: TypeSchema[]
  allOf?: TypeSchema[]
  not?: TypeSchema
  properties?: Record<string, TypeSchema>
  required?: string[]
  additionalProperties?: TypeSchema
  prefixItems?: TypeSchema[]
  items?: TypeSchema
  description?: string
  deprecated?: boolean
  default?: unknown
  examples?: unknown[]
  format?: string
  pattern?: string
  contentEncoding?: string
  /** Not JSON Schema's: the explorer marks with these where a file can be picked. */
  bytes?: BytesKind
  accept?: string[]
  minimum?: number
  maximum?: number
  exclusiveMinimum?: number
  exclusiveMaximum?: number
  multipleOf?: number
  minLength?: number
  maxLength?: number
  minItems?: number
  maxItems?: number
}

/** The key in `Definitions` that a reference points to. */
export function nameOf($ref: string): string {
  return decodeURIComponent($ref.slice($ref.lastIndexOf('/') + 1))
}
