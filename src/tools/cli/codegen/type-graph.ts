import { BYTES, type Bytes, INTEGERS, type Scalar } from '../../../generated/table.ts'
import { quote } from '../source-text.ts'
import { Place } from './place.ts'

export interface Notes {
  description: string | undefined
  /** The note, which may be empty, of what is deprecated. */
  deprecated: string | undefined
}

/** A type where it is used: as a field, an element, a variant, params or a response. */
export interface Use extends Notes {
  node: Node
  nullable: boolean
  optional?: boolean
}

/** A type. A `ref` leads straight to the node that it names, so the graph has cycles, each through a node with an id. */
export interface Node extends Notes {
  id: string | undefined
  place: Place
  kind: Scalar | Bytes | 'any' | 'enum' | 'elements' | 'values' | 'object' | 'union'
  /** An enum's values, or a union's tag. */
  texts: string[]
  /** An object's fields, a union's variants by tag, or what an array or a record holds. */
  parts: Map<string, Use>
}

const SCALARS = ['string', 'boolean', 'timestamp', 'float32', 'float64', 'int64', 'uint64', ...Object.keys(INTEGERS)]
const FORMS = ['type', 'enum', 'elements', 'values', 'properties', 'optionalProperties', 'discriminator', 'ref']
const MAX_DEPTH = 200

export function notesOf(place: Place | undefined): Notes {
  const note = place?.at('deprecatedNote').given() ?? place?.at('deprecationNote').given()
  const deprecated = place?.at('isDeprecated').flag() ? (note?.text() ?? '') : undefined
  return { description: place?.at('description').given()?.text(), deprecated }
}

function formOf(place: Place): string | undefined {
  const forms = FORMS.filter((form) => place.at(form).given())
  const [form, other] = new Set(forms.map((name) => (name === 'optionalProperties' ? 'properties' : name)))
  if (other) place.fail(`a type has either "${form}" or "${other}", not both`)
  if (!form) place.at('mapping').given()?.fail('it needs a "discriminator" beside it')
  return form
}

/** Reads an app definition's `definitions`, and those of its extension. */
export function readTypes(definitions: (Place | undefined)[]): Map<string, Use> {
  const named = new Map<string, Node>()
  /** References to what does not enclose them wait until every type has been read. */
  const open: [Use, Place][] = []

  function readParts(node: Node, form: string | undefined, enclosing: Node[]): void {
    const { place, parts } = node
    if (form === 'type') {
      if (!SCALARS.includes(place.at(form).text())) place.at(form).expected(`one of ${SCALARS.join(', ')}`)
      const type = place.at(form).text() as Scalar
      const marked = type === 'string' && place.at('metadata').given()?.at('bytes').value
      node.kind = BYTES.find((kind) => kind === marked) ?? type
    } else if (form === 'enum') {
      node.kind = form
      node.texts = [...new Set(place.at(form).texts())]
      if (!node.texts.length) place.at(form).fail('an enum needs a value')
    } else if (form === 'elements' || form === 'values') {
      node.kind = form
      parts.set('', readUse(place.at(form), enclosing))
    } else if (form === 'properties') {
      node.kind = 'object'
      for (const group of [form, 'optionalProperties']) {
        for (const [key, field] of place.at(group).given()?.entries() ?? []) {
          if (parts.has(key)) field.fail('it is among the required properties as well')
          parts.set(key, Object.assign(readUse(field, enclosing), { optional: group !== form }))
        }
      }
    } else if (form === 'discriminator') {
      const tag = place.at(form).text()
      node.kind = 'union'
      node.texts = [tag]
      for (const [value, variant] of place.at('mapping').entries()) {
        if (formOf(variant) !== 'properties') variant.fail('a variant is an object with "properties"')
        const use = readUse(variant, enclosing)
        // With its tag as a field, a variant is an object like any other.
        const field = readUse(new Place({ enum: [value] }), [])
        use.node.parts = new Map([[tag, field], ...use.node.parts]).set(tag, field)
        parts.set(value, { ...use, nullable: false })
      }
      if (!parts.size) place.at('mapping').fail('a union needs a variant')
    }
  }

  function readUse(place: Place, enclosing: Node[]): Use {
    if (enclosing.length > MAX_DEPTH) enclosing[0]?.place.fail(`it is nested more than ${MAX_DEPTH} levels deep`)
    const metadata = place.at('metadata').given()
    const notes = notesOf(metadata)
    const id = metadata?.at('id').given()?.text() || undefined
    const node: Node = { ...notes, id, place, kind: 'any', texts: [], parts: new Map() }
    const use = { ...notes, node, nullable: place.at('isNullable').flag() || place.at('nullable').flag() }
    const form = formOf(place)
    if (form === 'ref') {
      const target = enclosing.findLast((outer) => outer.id === place.at(form).text())
      if (target) use.node = target
      else open.push([use, place.at(form)])
    } else {
      readParts(node, form, [...enclosing, node])
      if (id && !named.has(id)) named.set(id, node)
    }
    return use
  }

  const types = new Map<string, Use>()
  for (const [key, place] of definitions.flatMap((group) => group?.entries() ?? [])) {
    if (formOf(place) === 'ref') place.fail('a definition cannot be a bare "ref"')
    types.set(key, readUse(place, []))
  }
  for (const [use, ref] of open) {
    use.node = types.get(ref.text())?.node ?? named.get(ref.text()) ?? ref.fail(`no type is named ${quote(ref.text())}`)
  }
  for (const [key, { node }] of types) node.id = key || 'Type'
  return types
}

/** Every node that `roots` lead to, the nearest first. */
export function reach(roots: Node[]): Set<Node> {
  const nodes = new Set(roots)
  for (const node of nodes) for (const part of node.parts.values()) nodes.add(part.node)
  return nodes
}

export const partsOf = (node: Node): Node[] => Array.from(node.parts.values(), (part) => part.node)

/** Whether two types hold the same values. A pair met again on the way down counts as equal, which ends a cycle. */
export function isSame(a: Node, b: Node, met = new Map<Node, Set<Node>>()): boolean {
  if (a === b || met.get(a)?.has(b)) return true
  met.set(a, (met.get(a) ?? new Set<Node>()).add(b))
  if (a.kind !== b.kind || a.parts.size !== b.parts.size) return false
  if (JSON.stringify(a.texts) !== JSON.stringify(b.texts)) return false
  return [...a.parts].every(([key, { node, nullable, optional }]) => {
    const other = b.parts.get(key)
    return other?.nullable === nullable && !other.optional === !optional && isSame(node, other.node, met)
  })
}
