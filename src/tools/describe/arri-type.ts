import type { BytesKind } from '../../messages/bytes/attached.ts'
import { bytesNoteOf, isFile } from '../../schema/documents/bytes.ts'
import { compact } from '../../schema/documents/compact.ts'
import { facetsOf, type Notes } from '../../schema/documents/facets.ts'
import {
  admitsUndefined,
  isNothing,
  isNullable,
  isOptional,
  objectOf,
  presentOf,
  variantsOf,
} from '../../schema/documents/structure.ts'
import { pascalCase, type TypeNames } from '../../schema/documents/type-names.ts'
import type { Field, ObjectShape, Shape, Side } from '../../schema/shapes/shape.ts'
import { areIntegers, type ScalarType, scalarTypeOf } from './arri-scalar.ts'

/** An Arri type definition. It has the keys of one form, or none for a value of any type. */
export interface TypeDefinition {
  type?: ScalarType
  enum?: string[]
  elements?: TypeDefinition
  values?: TypeDefinition
  properties?: Record<string, TypeDefinition>
  optionalProperties?: Record<string, TypeDefinition>
  isStrict?: boolean
  discriminator?: string
  mapping?: Record<string, TypeDefinition>
  ref?: string
  isNullable?: boolean
  metadata?: {
    id?: string
    description?: string
    isDeprecated?: boolean
    deprecatedNote?: string
    /** Marks a `string` of base64, which a client from `edgemux codegen` has as bytes of this kind. */
    bytes?: BytesKind
  }
}

export interface Writing {
  names: TypeNames
  side: Side
  warn(text: string): void
}

interface Place {
  /** Such as `params.tags[]`. */
  path: string
  /** What a recursive type without an id is called here. */
  name: string
}

/** A type that is being written. */
interface Enclosing {
  /** Its id, or else its shape. */
  key: string | Shape
  id: string | undefined
  wanted: string
  /** Only objects and tagged unions can be referred to. */
  referable: boolean
}

/** Thrown for a type that cannot be written out in a size that anyone could use. */
export class TooLarge extends Error {}

/** A `ref` reaches only enclosing types, so types that all refer to each other are written out once for each route. */
const MAX_PARTS = 50_000

/** A shape and what it wraps, outermost first, down to the one that gives its values their form. */
function layersOf(shape: Shape): Shape[] {
  const layers = new Set([shape])
  for (const layer of layers) {
    if (layer.kind === 'alias') layers.add(layer.target)
    if (layer.kind !== 'union' || layer.tag !== undefined) continue
    const [only, other] = layer.members.filter((member) => presentOf(member).length)
    if (only && !other) layers.add(only)
  }
  return [...layers]
}

/** The innermost id is the type's own: `Book.nullable()` is a `Book`, whatever else it is called. */
function idOf(layers: Shape[], names: TypeNames): string | undefined {
  return layers.map(names.of).findLast((name) => name !== undefined)
}

function withMetadata(form: TypeDefinition, notes: Notes, id?: string): TypeDefinition {
  const { deprecated: isDeprecated, deprecatedNote } = notes
  const { description: format, bytes } = form.metadata ?? {}
  const description = [notes.description, format].filter(Boolean).join('\n\n') || undefined
  const metadata = compact({ id, description, isDeprecated, deprecatedNote, bytes })
  return Object.keys(metadata).length ? { ...form, metadata } : form
}

const notesOf = (layers: Shape[]): Notes => Object.assign({}, ...layers.map((at) => facetsOf(at).notes).reverse())

/** Writes a shape as an Arri type. What Arri cannot say becomes a wider type, with a warning. */
export function toArriType(root: Shape, start: Place, { names, side, warn }: Writing): TypeDefinition {
  const enclosing: Enclosing[] = []
  let parts = 0

  function widen({ path }: Place, what: string, to: TypeDefinition = {}): TypeDefinition {
    warn(`${path} is ${what}, so it is described as ${to.elements ? 'an array of any values' : 'any value'}`)
    return to
  }

  function write(shape: Shape, { path, name }: Place): TypeDefinition {
    if (++parts > MAX_PARTS) throw new TooLarge(`written out in full, ${start.path} has over ${MAX_PARTS} parts`)
    const layers = layersOf(shape)
    const core = layers.at(-1) as Shape
    const id = idOf(layers, names)
    const place = { path, name: id ?? name }
    const finish = (form: TypeDefinition, shownId?: string): TypeDefinition =>
      withMetadata(isNullable(shape) ? { ...form, isNullable: true } : form, notesOf(layers), shownId)

    const at = enclosing.findLastIndex(({ key }) => key === (id ?? core))
    const outer = enclosing[at]
    if (outer?.referable) {
      outer.id ??= names.invent(outer.wanted, core, side)
      return finish({ ref: outer.id })
    }
    // An array or record that is met again is written again, if an object between can end the cycle.
    if (outer && !enclosing.slice(at).some((type) => type.referable)) {
      return finish(widen(place, 'recursive without an object'))
    }

    const present = presentOf(core)
    const tag = core.kind === 'union' ? core.tag : undefined
    const variants = present.length > 1 || tag !== undefined ? variantsOf(present, tag) : undefined
    const object = present.length === 1 && !variants ? objectOf(present[0] as Shape) : undefined
    const isRecord = !!object?.rest && !object.fields.size
    const entry = { key: id ?? core, wanted: place.name, id, referable: !!variants || (!!object && !isRecord) }

    enclosing.push(entry)
    let form: TypeDefinition
    if (variants) form = unionForm(variants.tag, variants.members, place)
    else if (object?.rest && isRecord) form = recordForm(object, object.rest, place)
    else form = object ? objectForm(object, place) : otherForm(present, place)
    enclosing.pop()
    return finish(form, entry.referable || form.enum ? entry.id : undefined)
  }

  const within = ({ path, name }: Place, step: string, word: string): Place => ({
    path: path + step,
    name: name + word,
  })

  function objectForm({ fields, rest, strict }: ObjectShape, place: Place, tag?: string): TypeDefinition {
    const group = (test: (field: Field) => boolean): [string, TypeDefinition][] =>
      [...fields]
        .filter(([key, field]) => key !== tag && !isNothing(field.shape) && test(field))
        .map(([key, field]) => [key, write(field.shape, within(place, `.${key}`, pascalCase(key)))])
    const [required, optional] = [group((field) => !isOptional(field)), group(isOptional)]
    if (rest && rest.kind !== 'any') warn(`${place.path} has other keys beside its fields, which are left out`)
    return compact({
      properties: Object.fromEntries(required),
      optionalProperties: optional.length ? Object.fromEntries(optional) : undefined,
      isStrict: strict || undefined,
    })
  }

  function recordForm(record: Shape, rest: Shape, place: Place): TypeDefinition {
    const values = within(place, '.*', 'Value')
    const isLoose = facetsOf(record).constraints.additionalProperties
    return { values: isLoose ? widen(values, 'checked only under some keys') : write(rest, values) }
  }

  /** A variant has no id: without its tag it is another type than the object of that name. */
  function unionForm(tag: string, members: Map<string, Shape>, place: Place): TypeDefinition {
    const mapping = [...members].map(([value, member]) => {
      const form = objectForm(objectOf(member) as ObjectShape, within(place, '', pascalCase(value)), tag)
      return [value, withMetadata(form, notesOf([member]))]
    })
    return { discriminator: tag, mapping: Object.fromEntries(mapping) }
  }

  function otherForm(present: Shape[], place: Place): TypeDefinition {
    const [only, other] = present
    const values = present.flatMap((part) => (part.kind === 'literal' ? part.values : 0)).filter((one) => one != null)
    if (only && values.every((value) => typeof value === 'string')) return { enum: [...new Set(values)] }
    const type = scalarTypeOf(present)
    if (type === 'float64' && areIntegers(present)) {
      warn(
        `${place.path} is an integer that can pass 32 bits, so it is described as float64. Use z.int32() or z.int64()`,
      )
    }
    if (type) return { type }
    if (present.some(({ kind }) => kind === 'any')) return {}
    if (!only) return widen(place, 'never more than null')
    if (other || only.kind === 'literal') return widen(place, 'a union without a string tag')
    if (only.kind === 'bytes') {
      if (side === 'output' && isFile(only)) {
        warn(`${place.path} is a file, which Arri's clients get as base64, without its name and type`)
      }
      return { type: 'string', metadata: { description: bytesNoteOf(only, side), bytes: only.as } }
    }
    if (only.kind === 'all') return widen(place, 'an intersection of more than objects')
    if (only.kind !== 'array') return widen(place, 'made by a transform or a custom check')
    if (only.leading.length || !only.rest) return widen(place, 'a tuple', { elements: {} })
    const elements = write(only.rest, within(place, '[]', 'Item'))
    return { elements: side === 'output' && admitsUndefined(only.rest) ? { ...elements, isNullable: true } : elements }
  }

  return write(root, start)
}
