import { writeJson } from '../../messages/json.ts'
import { fromZod, isZod } from '../shapes/from-zod.ts'
import { childrenOf, type Shape, type Side } from '../shapes/shape.ts'
import { shapeOf } from '../shapes/shape-of.ts'
import type { Schema } from '../standard.ts'
import { facetsOf } from './facets.ts'
import { admitsUndefined } from './structure.ts'

/** A schema at one place in a table. */
export interface Use {
  /** `undefined` where the schema's library does not tell. */
  shape: Shape | undefined
  side: Side
  /** What to call its type if it has no id, such as `BooksGetBookParams`. */
  name: string
  /** For messages, such as `the params of books.getBook`. */
  where: string
}

export interface TypeNames {
  /** The name of a type that has an id. */
  of(shape: Shape): string | undefined
  /** A name like `wanted` that nothing else has. */
  claim(wanted: string): string
  /** Claims a name for a recursive type without an id. Wanted again for the same type, it is the same name. */
  invent(wanted: string, shape: Shape, side: Side): string
}

interface Named {
  shape: Shape
  use: Use
}

/** `books.getBook` gives `BooksGetBook`. */
export function pascalCase(text: string): string {
  return text.replace(/(?:^|[^a-z\d]+)([a-z\d]?)/gi, (_, first: string) => first.toUpperCase())
}

type Role = 'params' | 'headers' | 'inbound' | 'response' | `error ${string}`

/** A schema as `procedure` uses it. What a caller sends travels as its input, and all else as its output. */
export function locateSchema(schema: Schema, procedure: string, role: Role): Use {
  const side = role === 'response' || role.startsWith('error') ? 'output' : 'input'
  const name = pascalCase(`${procedure} ${role}`)
  return { shape: shapeOf(schema, side), side, name, where: `the ${role} of ${procedure}` }
}

/** The parts of a shape in an order that does not depend on how its keys were listed. */
function partsOf(shape: Shape): Shape[] {
  if (shape.kind !== 'object') return childrenOf(shape)
  return childrenOf({ ...shape, fields: new Map([...shape.fields].sort(([a], [b]) => (a < b ? -1 : 1))) })
}

/** All that tells a shape from another, but for its parts and its notes. */
function signatureOf(shape: Shape, side: Side): string | undefined {
  const { type, constraints } = facetsOf(shape)
  const signature: unknown[] = [shape.kind, type?.id, constraints, childrenOf(shape).length]
  if (shape.kind === 'bytes') signature.push(shape.as)
  if (shape.kind === 'literal') signature.push(shape.values.map((value) => `${typeof value} ${value}`))
  if (shape.kind === 'object') signature.push(shape.strict, [...shape.fields].map(([k, f]) => [k, f.optional]).sort())
  if (shape.kind === 'array') {
    signature.push(shape.leading.length, side === 'output' && childrenOf(shape).some((item) => admitsUndefined(item)))
  }
  return writeJson(signature)
}

function isSame(a: Shape, b: Shape, sides: [Side, Side], seen = new Map<Shape, Set<Shape>>()): boolean {
  const against = seen.get(a) ?? new Set()
  if (a === b || against.has(b)) return true
  seen.set(a, against.add(b))
  if (signatureOf(a, sides[0]) !== signatureOf(b, sides[1])) return false
  const others = partsOf(b)
  return partsOf(a).every((part, at) => isSame(part, others[at] as Shape, sides, seen))
}

function clash(id: string, first: Named, second: Named): TypeError {
  return new TypeError(
    `Two different types have the id "${id}": one in ${first.use.where}, one in ${second.use.where}. Rename one`,
  )
}

/** Every shape that has an id, by id. */
function findNamed(uses: Use[]): Map<string, Named[]> {
  const byId = new Map<string, Named[]>()
  const seen = new Set<Shape>()
  function visit(shape: Shape, use: Use): void {
    if (seen.has(shape)) return
    seen.add(shape)
    const id = facetsOf(shape).type?.id
    if (id !== undefined) byId.set(id, [...(byId.get(id) ?? []), { shape, use }])
    for (const child of childrenOf(shape)) visit(child, use)
  }
  for (const use of uses) if (use.shape) visit(use.shape, use)
  return byId
}

/** Whether a type needs one name as params and another as a response, as it does when a field has a default. */
function hasTwoForms(id: string, named: Named[]): boolean {
  const firstOn = (side: Side): Named | undefined => named.find(({ use }) => use.side === side)
  for (const next of named) {
    const { side } = next.use
    const first = firstOn(side) as Named
    if (!isSame(first.shape, next.shape, [side, side])) throw clash(id, first, next)
  }
  const [input, output] = [firstOn('input'), firstOn('output')]
  if (!input || !output || isSame(input.shape, output.shape, ['input', 'output'])) return false
  // Only Zod lets a schema within another be read from its other side.
  const { source = {} } = input.shape
  if (isZod(source) && !isSame(fromZod.output(source), output.shape, ['output', 'output'])) {
    throw clash(id, input, output)
  }
  return true
}

/** Names the types of one document that have an id. Throws for two different types under one. */
export function nameTypes(uses: Use[]): TypeNames {
  const names = new Map<Shape, string>()
  const taken = new Set<string>()
  const invented: { wanted: string; shape: Shape; side: Side; name: string }[] = []

  function claim(wanted: string): string {
    const base = wanted.replace(/[^\w.-]/g, '_')
    let name = base
    for (let n = 2; taken.has(name); n++) name = `${base}${n}`
    taken.add(name)
    return name
  }

  function invent(wanted: string, shape: Shape, side: Side): string {
    const known = invented.find((other) => other.wanted === wanted && isSame(other.shape, shape, [other.side, side]))
    const name = known?.name ?? claim(wanted)
    if (!known) invented.push({ wanted, shape, side, name })
    return name
  }

  function give(wanted: string, named: Named[]): void {
    const name = claim(wanted)
    for (const { shape } of named) names.set(shape, name)
  }

  // Sorted, so that the order of the table changes no name.
  const types = [...findNamed(uses)].sort(([a], [b]) => (a < b ? -1 : 1))
  for (const [id, named] of types) give(id, named)
  for (const [id, named] of types) {
    const inputs = named.filter(({ use }) => use.side === 'input')
    if (hasTwoForms(id, named)) give(`${id}Input`, inputs)
  }
  return { of: (shape) => names.get(shape), claim, invent }
}
