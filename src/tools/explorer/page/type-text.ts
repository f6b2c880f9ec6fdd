import { type Definitions, nameOf, type SchemaNode, type TypeSchema } from '../../../schema/documents/schema-node.ts'

/** Checks that a type cannot show, and the words for them. */
const CHECKS = {
  minimum: '≥',
  exclusiveMinimum: '>',
  maximum: '≤',
  exclusiveMaximum: '<',
  multipleOf: 'multiple of',
  minLength: 'length ≥',
  maxLength: 'length ≤',
  minItems: 'items ≥',
  maxItems: 'items ≤',
  default: 'default',
} as const

const BYTES = { file: 'File', blob: 'Blob', bytes: 'Uint8Array', buffer: 'ArrayBuffer' }

/** Notes that would make a line longer than this go above it. */
const LINE_WIDTH = 48

/** The bounds of an integer type, which would only be noise. */
const isTypeBound = (value: unknown): boolean =>
  [2 ** 31, 2 ** 31 - 1, 2 ** 32 - 1, Number.MAX_SAFE_INTEGER].includes(Math.abs(value as number))

function notesOf(schema: TypeSchema): string {
  if (typeof schema === 'boolean') return ''
  const node: SchemaNode = schema
  const checks = (Object.keys(CHECKS) as (keyof typeof CHECKS)[])
    .filter((key) => key in node && (key === 'default' || !isTypeBound(node[key])))
    .map((key) => `${CHECKS[key]} ${JSON.stringify(node[key])}`)
  const format =
    node.accept?.join(' or ') ??
    node.format ??
    (node.type === 'integer' ? 'integer' : node.pattern && `/${node.pattern}/`)
  const inner = node.anyOf?.map(notesOf) ?? []
  return [...new Set([node.deprecated && 'deprecated', format, ...checks, ...inner].filter(Boolean))].join(', ')
}

function withComments(line: string, schema: TypeSchema): string {
  const { description }: SchemaNode = typeof schema === 'boolean' ? {} : schema
  const notes = notesOf(schema)
  const trails = notes && line.length - line.lastIndexOf('\n') + notes.length < LINE_WIDTH
  const above = [description, !trails && notes].filter(Boolean).join('\n')
  return `${above && `${above.replace(/^/gm, '// ')}\n`}${line}${trails ? `  // ${notes}` : ''}`
}

/** Writes a JSON Schema as a TypeScript type, followed by each named type that it uses. */
export function typeText(root: TypeSchema, definitions: Definitions): string {
  const named = new Set<string>()

  function objectText({ properties = {}, required = [], additionalProperties: rest }: SchemaNode): string {
    const lines = Object.entries(properties).map(([key, field]) => {
      const label = /^[a-z_$][\w$]*$/i.test(key) ? key : JSON.stringify(key)
      return withComments(`${label}${required.includes(key) ? '' : '?'}: ${textOf(field)}`, field)
    })
    if (rest) lines.push(withComments(`[key: string]: ${textOf(rest)}`, rest))
    return lines.length ? `{\n${lines.join('\n').replace(/^/gm, '  ')}\n}` : '{}'
  }

  function arrayText({ prefixItems, items }: SchemaNode): string {
    const rest = items === undefined ? 'unknown' : textOf(items)
    // An operator outside all braces needs brackets. What is inside braces is on indented lines.
    const list = /^(?! {2}).* [|&] /m.test(rest) ? `(${rest})[]` : `${rest}[]`
    return prefixItems ? `[${[...prefixItems.map(textOf), ...(items ? [`...${list}`] : [])].join(', ')}]` : list
  }

  function textOf(schema: TypeSchema): string {
    if (typeof schema === 'boolean') return schema ? 'unknown' : 'never'
    const node: SchemaNode = schema
    if (node.$ref) {
      named.add(nameOf(node.$ref))
      return nameOf(node.$ref)
    }
    if (node.bytes) return BYTES[node.bytes]
    const values = 'const' in node ? [node.const] : node.enum
    if (values) return values.map((value) => JSON.stringify(value)).join(' | ') || 'never'
    const members = node.anyOf ?? node.oneOf
    if (members) return members.map(textOf).join(' | ')
    if (node.allOf) return node.allOf.map(textOf).join(' & ')
    const text = (type: string): string =>
      type === 'object' ? objectText(node) : type === 'array' ? arrayText(node) : type.replace('integer', 'number')
    return [node.type ?? (node.not ? 'never' : 'unknown')].flat().map(text).join(' | ')
  }

  const first = withComments(textOf(root), root)
  const parts = named.has(first) ? [] : [first]
  for (const name of named) {
    const schema = definitions[name] ?? true
    parts.push(withComments(`type ${name} = ${textOf(schema)}`, schema))
  }
  return parts.join('\n\n')
}
