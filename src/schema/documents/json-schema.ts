import { writeJson } from '../../messages/json.ts'
import { formsOf } from '../shapes/forms.ts'
import { alternativesOf, type Field, type ObjectShape, objectsOf, type Shape, type Side } from '../shapes/shape.ts'
import { base64SchemaOf, sizeNoteOf } from './bytes.ts'
import { compact } from './compact.ts'
import { facetsOf, type Notes } from './facets.ts'
import { admitsUndefined, hasDefault, isNothing, isOptional, presentOf, variantsOf } from './structure.ts'
import { nameTypes, pascalCase, type TypeNames, type Use } from './type-names.ts'

/** A schema in JSON Schema 2020-12. */
export interface JsonSchema {
  [keyword: string]: unknown
}

export interface JsonSchemaWriter {
  /** Describes the JSON of `use`, or of `part`, a shape within it or made from it. */
  write(use: Use, part?: Shape): JsonSchema
  /** The named and the recursive types that have been referred to. */
  definitions: Map<string, JsonSchema>
}

interface Place {
  side: Side
  /** What a recursive type without an id is called here. */
  name: string
  open: Map<Shape, Open>
}

/** A shape without an id that is being written. It gets a name once something within it refers to it. */
interface Open {
  wanted: string
  name?: string
}

const NEVER: JsonSchema = { not: {} }

function keywordsOf({ deprecatedNote, ...notes }: Notes): JsonSchema {
  if (!deprecatedNote) return notes
  return { ...notes, description: [notes.description ?? [], `Deprecated: ${deprecatedNote}`].flat().join('\n\n') }
}

function literalOf(values: unknown[]): JsonSchema {
  const written = values.filter((value) => value !== undefined).map((value) => JSON.parse(writeJson(value) as string))
  const distinct = [...new Set(written)]
  const typeOf = (value: unknown): string =>
    value === null ? 'null' : Number.isInteger(value) ? 'integer' : typeof value
  const [type, otherType] = new Set(distinct.map(typeOf))
  if (!type) return NEVER
  if (otherType) return { enum: distinct }
  if (type === 'null') return { type }
  return distinct.length > 1 ? { type, enum: distinct } : { type, const: distinct[0] }
}

const isOnlyBytes = (shape: Shape): boolean => presentOf(shape).length === 1 && presentOf(shape)[0]?.kind === 'bytes'

/** A shape's own notes replace those of what it wraps, but the text on how to write bytes has to stay. */
function withNotes(shape: Shape, form: JsonSchema, notes: JsonSchema): JsonSchema {
  const keepsBoth = form.description && notes.description && isOnlyBytes(shape)
  return { ...form, ...notes, ...(keepsBoth ? { description: `${notes.description}\n\n${form.description}` } : {}) }
}

interface WriterOptions {
  /** Picks lists to write as holding any values. */
  hidesItems?: (list: Shape) => boolean
  /** Adds the kind and the media types of bytes, for a reader that can send them as they are. */
  marksBytes?: boolean
}

/** Writes shapes as the JSON that is on the wire. `dialect` says where definitions are kept. */
export function createJsonSchemaWriter(
  names: TypeNames,
  dialect: 'openapi' | 'standalone',
  { hidesItems, marksBytes }: WriterOptions = {},
): JsonSchemaWriter {
  const definitions = new Map<string, JsonSchema>()
  const begun = new Set<string>()
  const refTo = (name: string): JsonSchema => ({
    $ref: `#/${dialect === 'openapi' ? 'components/schemas' : '$defs'}/${name}`,
  })

  /** Where both sides share a name, the output's form stands, since it is never the narrower. */
  function define(name: string, side: Side, schema: JsonSchema): void {
    if (side === 'output' || !definitions.has(name)) definitions.set(name, schema)
  }

  function write(shape: Shape, place: Place): JsonSchema {
    const { type, notes } = facetsOf(shape)
    const name = names.of(shape)
    if (!type || name === undefined) return writeUnnamed(shape, place)

    const shared = keywordsOf(type.notes)
    if (!begun.has(`${place.side} ${name}`)) {
      begun.add(`${place.side} ${name}`)
      define(name, place.side, withNotes(shape, formOf(shape, { side: place.side, name, open: new Map() }), shared))
    }
    const own = Object.entries(keywordsOf(notes)).filter(([key, value]) => writeJson(value) !== writeJson(shared[key]))
    return { ...refTo(name), ...Object.fromEntries(own) }
  }

  function writeUnnamed(shape: Shape, place: Place): JsonSchema {
    const outer = place.open.get(shape)
    if (outer) {
      outer.name ??= names.invent(outer.wanted, shape, place.side)
      return refTo(outer.name)
    }
    const entry: Open = { wanted: place.name }
    place.open.set(shape, entry)
    const schema = withNotes(shape, formOf(shape, place), keywordsOf(facetsOf(shape).notes))
    place.open.delete(shape)
    if (entry.name === undefined) return schema
    define(entry.name, place.side, schema)
    return refTo(entry.name)
  }

  function formOf(shape: Shape, place: Place): JsonSchema {
    const { integer, ...limits } = facetsOf(shape).constraints
    switch (shape.kind) {
      case 'boolean':
        return { type: 'boolean' }
      case 'string':
        // MCP clients refuse a result whose format they read more narrowly than Zod does, such as a URL with a bracket.
        if (place.side === 'output' && dialect === 'standalone') delete limits.format
        return { type: 'string', ...limits }
      case 'number':
        // Validators divide in floating point, and so find that 19.99 is no multiple of 0.01.
        if (place.side === 'output' && !Number.isInteger(limits.multipleOf)) delete limits.multipleOf
        return { type: integer ? 'integer' : 'number', ...limits }
      case 'date':
        return { type: 'string', format: 'date-time' }
      case 'bytes':
        return compact({
          ...base64SchemaOf(shape, place.side),
          ...(marksBytes && { bytes: shape.as, accept: limits.mediaTypes, description: sizeNoteOf(shape) }),
        })
      case 'bigint': {
        const isUnsigned = (limits.minimum ?? limits.exclusiveMinimum ?? -1) >= 0
        return compact({ type: 'string', format: limits.format, pattern: isUnsigned ? '^[0-9]+$' : '^-?[0-9]+$' })
      }
      case 'literal':
        return literalOf(shape.values)
      case 'never':
        return NEVER
      case 'array':
        if (hidesItems?.(shape)) return { type: 'array', items: {}, ...limits }
        return { ...arrayForm(shape.leading, shape.rest, place), ...limits }
      case 'object':
        return { ...objectForm(shape, place), ...limits }
      case 'union':
        return unionForm(shape.members, shape.tag, place)
      case 'all': {
        // In `allOf` a strict member would refuse the keys of the others, and a tool's arguments are best listed flat.
        const isStrict = objectsOf(shape).some(({ strict }) => strict)
        const forms = formsOf(shape)
        if ((isStrict || dialect === 'standalone') && forms[0] !== shape) return unionForm(forms, undefined, place)
        return { allOf: shape.members.map((member) => write(member, place)) }
      }
      case 'alias':
        return write(shape.target, place)
      default:
        return {}
    }
  }

  function arrayForm(leading: Shape[], rest: Shape | undefined, place: Place): JsonSchema {
    function itemOf(item: Shape): JsonSchema {
      const schema = write(item, { ...place, name: `${place.name}Item` })
      return place.side === 'output' && admitsUndefined(item) ? { anyOf: [schema, { type: 'null' }] } : schema
    }
    const items = rest ? itemOf(rest) : false
    if (!leading.length) return { type: 'array', items }
    const isNeeded = (item: Shape): boolean => !admitsUndefined(item) && !hasDefault(item)
    return { type: 'array', prefixItems: leading.map(itemOf), items, minItems: leading.findLastIndex(isNeeded) + 1 }
  }

  function objectForm({ fields, rest, strict }: ObjectShape, place: Place): JsonSchema {
    const at = (key: string): Place => ({ ...place, name: place.name + pascalCase(key) })
    // A handler may give `undefined` for a value of any type, and JSON then drops the key.
    const isRequired = (field: Field): boolean =>
      !isOptional(field) &&
      !(place.side === 'output' && alternativesOf(field.shape).some(({ kind }) => kind === 'any' || kind === 'opaque'))
    const properties = [...fields].map(([key, field]) => [key, write(field.shape, at(key))])
    const required = [...fields].filter(([, field]) => isRequired(field)).map(([key]) => key)
    return compact({
      type: 'object',
      properties: fields.size || !rest ? Object.fromEntries(properties) : undefined,
      required: required.length ? required : undefined,
      additionalProperties: strict ? false : rest && write(rest, at('value')),
    })
  }

  function unionForm(all: Shape[], tag: string | undefined, place: Place): JsonSchema {
    // Where a union takes strings, base64 is read as one of them.
    const keepsText =
      !marksBytes && place.side === 'input' && all.flatMap(presentOf).some(({ kind }) => kind === 'string')
    const members = all.filter((member) => !isNothing(member) && !(keepsText && member.kind === 'bytes'))
    const isBareLiteral = (member: Shape): boolean =>
      member.kind === 'literal' && !names.of(member) && !Object.keys(facetsOf(member).notes).length
    if (members.every(isBareLiteral)) return literalOf(members.flatMap((part) => ('values' in part ? part.values : [])))

    const schemas = members.map((member) => write(member, place))
    const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()]
    if (distinct.length === 1) return distinct[0] as JsonSchema
    const variants = variantsOf(members, tag)
    if (!variants) return { anyOf: distinct }
    if (dialect !== 'openapi' || !schemas.every(({ $ref }) => $ref)) return { oneOf: schemas }
    const mapping = [...variants.members].map(([value, member]) => [value, schemas[members.indexOf(member)]?.$ref])
    return { oneOf: schemas, discriminator: { propertyName: variants.tag, mapping: Object.fromEntries(mapping) } }
  }

  return {
    definitions,
    write: (use, part = use.shape) => (part ? write(part, { side: use.side, name: use.name, open: new Map() }) : {}),
  }
}

/** A schema that stands alone: its own type spelled out, and the named and recursive ones within it in `$defs`. */
export function toJsonSchema(use: Use): JsonSchema {
  const { write, definitions } = createJsonSchemaWriter(nameTypes([use]), 'standalone')
  let schema = write(use)
  for (let depth = definitions.size; depth && typeof schema.$ref === 'string'; depth--) {
    const { $ref, ...notes } = schema
    const name = $ref.slice($ref.lastIndexOf('/') + 1)
    schema = { ...definitions.get(name), ...notes }
    if (!JSON.stringify([...definitions.values()]).includes(`"${$ref}"`)) definitions.delete(name)
  }
  return definitions.size ? { ...schema, $defs: Object.fromEntries(definitions) } : schema
}
