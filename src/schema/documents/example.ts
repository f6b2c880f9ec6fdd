import { type Definitions, nameOf, type SchemaNode, type TypeSchema } from './schema-node.ts'

const FORMATS: Record<string, string> = {
  'date-time': '2026-01-31T12:00:00Z',
  date: '2026-01-31',
  time: '12:00:00',
  duration: 'PT1H',
  email: 'ada@example.com',
  uri: 'https://example.com/',
  hostname: 'example.com',
  ipv4: '192.0.2.1',
  ipv6: '2001:db8::1',
  uuid: '00000000-0000-4000-8000-000000000000',
  int64: '1',
  uint64: '1',
}

/** Keeps an example short where a schema asks for more. */
const MAX_SIZE = 200

/** What examples have in the place of bytes: the word "example". */
export const SAMPLE_BASE64 = 'ZXhhbXBsZQ=='

export const sampleFileOf = (type: string, name: string): string =>
  `data:${type};name=${encodeURIComponent(name)};base64,${SAMPLE_BASE64}`

function stringOf({ format = '', pattern, contentEncoding, minLength = 0, maxLength }: SchemaNode): string {
  if (contentEncoding === 'base64') return SAMPLE_BASE64
  // The first of the types that a file may have, from the pattern of its data URL.
  const [, fileType] = /^\^data:\(([^|)]+)/.exec(pattern ?? '') ?? []
  if (fileType) return sampleFileOf(fileType.replaceAll('\\', ''), 'example')
  const plain = 'text'.padEnd(Math.min(minLength, MAX_SIZE), 'x').slice(0, maxLength)
  const candidates = [FORMATS[format] ?? plain, plain.toUpperCase(), '1', ...Object.values(FORMATS)]
  try {
    return candidates.find((text) => new RegExp(pattern ?? '').test(text)) ?? plain
  } catch {
    return plain
  }
}

function numberOf(node: SchemaNode): number {
  const { exclusiveMinimum: above = -Infinity, exclusiveMaximum: below = Infinity, multipleOf } = node
  const low = Math.max(node.minimum ?? above, above)
  const high = Math.min(node.maximum ?? below, below)
  const step = multipleOf ?? 1
  const candidates = [
    1,
    Math.ceil(low / step),
    Math.ceil(low / step) + 1,
    Math.floor(high / step),
    Math.floor(high / step) - 1,
  ]
  const fits = (value: number): boolean => value >= low && value <= high && value > above && value < below
  return candidates.map((steps) => steps * step).find(fits) ?? (low + high) / 2
}

/**
 * A value that a schema is likely to accept, taken from its examples and defaults where it has them. Optional fields are
 * in it only then. It is `undefined` where every value would hold itself, so that a list or union around it can end it.
 */
export function exampleOf(schema: TypeSchema, definitions: Definitions, within: string[] = []): unknown {
  if (typeof schema === 'boolean') return schema ? null : undefined
  const node: SchemaNode = schema
  const inner = (child: TypeSchema): unknown => exampleOf(child, definitions, within)
  // Types that all refer to each other would otherwise give an example for every path through them.
  const isDeep = within.length > 2
  const given = givenBy(node) ?? ('const' in node ? [node.const] : node.enum)
  if (given) return given[0]
  if (node.$ref) {
    const name = nameOf(node.$ref)
    return within.includes(name) ? undefined : exampleOf(definitions[name] ?? true, definitions, [...within, name])
  }
  if (node.allOf) {
    const parts = node.allOf.map(inner)
    return parts.every((part) => part instanceof Object) ? Object.assign({}, ...parts) : parts[0]
  }
  const types = Array.isArray(node.type) ? node.type.map((type) => ({ ...node, type })) : undefined
  const members = node.anyOf ?? node.oneOf ?? types
  if (members) {
    if (isDeep && members.some((member) => (member as SchemaNode).type === 'null')) return null
    for (const member of members) {
      const value = inner(member)
      if (value !== undefined) return value
    }
    return undefined
  }

  switch (node.type) {
    case 'string':
      return stringOf(node)
    case 'number':
    case 'integer':
      return numberOf(node)
    case 'boolean':
      return true
    case 'array': {
      if (node.prefixItems) return node.prefixItems.map(inner)
      if (isDeep && !node.minItems) return []
      const item = inner(node.items ?? true)
      const length = Math.min(node.minItems || 1, node.maxItems ?? MAX_SIZE)
      return item === undefined ? [] : Array.from({ length }, () => item)
    }
    case 'object': {
      const { properties = {}, required = [], additionalProperties: rest = true } = node
      const keys = new Set([
        ...Object.keys(properties).filter((key) => required.includes(key) || givenBy(properties[key])),
        ...required,
      ])
      const entries = [...keys].map((key) => [key, inner(properties[key] ?? rest)])
      return entries.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(entries)
    }
    default:
      return null
  }
}

function givenBy(schema: TypeSchema | undefined): unknown[] | undefined {
  const node: SchemaNode = typeof schema === 'object' ? schema : {}
  return node.examples?.length ? node.examples : 'default' in node ? [node.default] : undefined
}
