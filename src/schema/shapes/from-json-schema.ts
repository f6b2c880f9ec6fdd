import { type BytesKind, bytesKindOfClass } from '../../messages/bytes/attached.ts'
import { type Form, memoize, type Shape, type Side } from './shape.ts'

/** The keywords that decide a shape. `native` and `nativeBytes` are ours, and mark what JSON Schema has no word for. */
export interface JsonSchemaNode {
  native?: 'date' | 'bigint' | 'opaque'
  nativeBytes?: BytesKind
  $ref?: string
  type?: string | string[]
  const?: unknown
  enum?: unknown[]
  anyOf?: Subschema[]
  oneOf?: Subschema[]
  allOf?: Subschema[]
  items?: Subschema
  prefixItems?: Subschema[]
  properties?: Record<string, Subschema>
  required?: string[]
  additionalProperties?: Subschema
  patternProperties?: Record<string, Subschema>
}

type Subschema = JsonSchemaNode | boolean

export type JsonSchemaConverter = Record<Side, (options: object) => JsonSchemaNode>

/** ArkType asks these what to write for a type outside JSON Schema. Other libraries throw instead. */
const fallback = {
  date: () => ({ native: 'date' }),
  morph: ({ out }: { out?: object }) => out ?? { native: 'opaque' },
  unit: ({ unit }: { unit: unknown }) => ({ const: unit }),
  default({ code, domain, base, proto }: { code: string; domain?: string; base: object; proto?: { name: string } }) {
    if (bytesKindOfClass(proto)) return { nativeBytes: bytesKindOfClass(proto) }
    if (domain === 'bigint') return { native: 'bigint' }
    if (code === 'domain' || code === 'proto') throw new TypeError(`JSON cannot hold a ${domain ?? 'class instance'}`)
    return base
  },
}

/** The schema of an object's other keys. Shapes have no patterns, so one that may hold more than JSON stands for all keys. */
function restOf({ patternProperties = {}, additionalProperties }: JsonSchemaNode): Subschema | undefined {
  const patterns = Object.values(patternProperties).filter((one) =>
    /"(native|nativeBytes|\$ref)":/.test(JSON.stringify(one)),
  )
  return patterns.length
    ? { anyOf: [...patterns, ...(additionalProperties ? [additionalProperties] : [])] }
    : additionalProperties
}

/** Reads a schema through Standard JSON Schema. */
export function fromJsonSchema(converter: JsonSchemaConverter, side: Side): Shape {
  const root = converter[side]({ target: 'draft-2020-12', libraryOptions: { fallback } })
  const walkNode = memoize(formOf)
  const walk = (node: Subschema): Shape =>
    typeof node === 'boolean' ? { kind: node ? 'any' : 'never' } : walkNode(node)

  function resolve(pointer: string): Subschema {
    let node: unknown = root
    for (const key of pointer.split('/').slice(1)) node = (node as Record<string, unknown>)[decodeURIComponent(key)]
    return node as Subschema
  }

  function formOf(node: JsonSchemaNode): Form {
    const members = node.anyOf ?? node.oneOf
    if (node.native) return { kind: node.native }
    if (node.nativeBytes) return { kind: 'bytes', as: node.nativeBytes }
    if (node.$ref) return { kind: 'alias', target: walk(resolve(node.$ref)) }
    if (node.enum || 'const' in node) return { kind: 'literal', values: node.enum ?? [node.const] }
    if (members) return { kind: 'union', members: members.map(walk) }
    if (node.allOf && !node.type) return { kind: 'all', members: node.allOf.map(walk) }
    if (Array.isArray(node.type)) return { kind: 'union', members: node.type.map((type) => walk({ ...node, type })) }

    switch (node.type) {
      case 'string':
      case 'number':
      case 'boolean':
        return { kind: node.type }
      case 'integer':
        return { kind: 'number' }
      case 'null':
        return { kind: 'literal', values: [null] }
      case 'array': {
        const { prefixItems = [], items = true } = node
        return { kind: 'array', leading: prefixItems.map(walk), rest: items ? walk(items) : undefined }
      }
      case 'object': {
        const { properties = {}, required = [], additionalProperties } = node
        const rest = restOf(node)
        const fields = Object.entries(properties).map(
          ([key, field]) => [key, { shape: walk(field), optional: !required.includes(key) }] as const,
        )
        return {
          kind: 'object',
          fields: new Map(fields),
          rest: rest ? walk(rest) : undefined,
          strict: !rest && additionalProperties === false,
        }
      }
      default:
        return { kind: 'any' }
    }
  }
  return walk(root)
}
