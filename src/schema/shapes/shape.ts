import type { BytesKind } from '../../messages/bytes/attached.ts'
import { remembered } from '../remembered.ts'

/** Which end of a schema is meant: params travel as its input, responses as its output. */
export type Side = 'input' | 'output'

/**
 * The structure of a schema, whichever library made it. Shapes form a graph: a recursive schema has a cycle, and one
 * schema used twice is one shape.
 */
export type Shape = Form & {
  /** The Zod schema or the JSON Schema node that this stands for, with its checks and metadata. */
  source?: object
}

export type Form =
  /** `unlike` has the types for which no string of it can be mistaken to any effect. */
  | { kind: 'string'; unlike?: ('date' | 'bigint')[] }
  | { kind: 'number' | 'boolean' | 'date' | 'bigint' | 'any' | 'never' }
  /**
   * Has a type that cannot be known at run time, as the result of a transform does. One that `isKept` is the very value
   * that was given, and `className` is there where the schema names its class.
   */
  | { kind: 'opaque'; isKept?: boolean; className?: string | undefined }
  /** A `File`, `Blob`, `Uint8Array` or `ArrayBuffer`. */
  | { kind: 'bytes'; as: BytesKind }
  /** Enums, `null` and `undefined` too. */
  | { kind: 'literal'; values: unknown[] }
  | { kind: 'array'; leading: Shape[]; rest: Shape | undefined }
  /** Records too. Other keys match `rest`; without one they are dropped, or refused if `strict`. */
  | { kind: 'object'; fields: Map<string, Field>; rest: Shape | undefined; strict: boolean }
  /** Nullable and optional values too. */
  | { kind: 'union'; members: Shape[]; tag?: string | undefined }
  /** An intersection. */
  | { kind: 'all'; members: Shape[] }
  /** A wrapper that adds only metadata, such as a default or a lazy reference. */
  | { kind: 'alias'; target: Shape }

export interface Field {
  shape: Shape
  optional: boolean
}

export type ObjectShape = Extract<Shape, { kind: 'object' }>

export function childrenOf(shape: Shape): Shape[] {
  switch (shape.kind) {
    case 'array':
      return shape.rest ? [...shape.leading, shape.rest] : shape.leading
    case 'object':
      return [...shape.fields.values()].map((field) => field.shape).concat(shape.rest ?? [])
    case 'union':
    case 'all':
      return shape.members
    case 'alias':
      return [shape.target]
    default:
      return []
  }
}

/** A shape, and all that are reached from it by opening those that pass `opens`. */
function spread(shape: Shape, opens: (shape: Shape) => boolean): Shape[] {
  const reached = new Set([shape])
  for (const next of reached) if (opens(next)) for (const child of childrenOf(next)) reached.add(child)
  return [...reached]
}

/** A shape and all that are within it. It is remembered, as a start-up asks many times, so the shape must be whole. */
export const reachedFrom = /* @__PURE__ */ remembered((shape: Shape) => spread(shape, () => true))

/** Whether `shape` or anything within it passes `test`. */
export const contains = (shape: Shape, test: (shape: Shape) => unknown): boolean => reachedFrom(shape).some(test)

/** The first shape within `root` that passes `test`, and a path to it such as `$.items[].price`. */
export function findIn(root: Shape, test: (shape: Shape) => unknown): [shape: Shape, path: string] | undefined {
  if (!contains(root, test)) return undefined
  const paths = new Map([[root, '$']])
  for (const [shape, path] of paths) {
    if (test(shape)) return [shape, path]
    const keys = shape.kind === 'object' ? [...shape.fields.keys(), '*'] : []
    for (const [at, child] of childrenOf(shape).entries()) {
      if (!paths.has(child))
        paths.set(child, path + (shape.kind === 'array' ? '[]' : at < keys.length ? `.${keys[at]}` : ''))
    }
  }
  return undefined
}

/** The shapes that a value itself can have, seen through unions, aliases and the kinds in `also`. */
export function alternativesOf(shape: Shape, also?: 'all'): Shape[] {
  const isWrapper = ({ kind }: Shape): boolean => kind === 'union' || kind === 'alias' || kind === also
  return spread(shape, isWrapper).filter((next) => !isWrapper(next))
}

/** The shapes that a value of any of `shapes` can have, or be made of. */
export const flatten = (shapes: Shape[]): Shape[] => shapes.flatMap((shape) => alternativesOf(shape, 'all'))

export const has = (shapes: Shape[], kind: Shape['kind']): boolean => shapes.some((shape) => shape.kind === kind)

/** What the arrays among `shapes` take at an index. */
export const itemsOf = (shapes: Shape[], at: number): Shape[] =>
  shapes.flatMap((shape) => (shape.kind === 'array' ? (shape.leading[at] ?? shape.rest ?? []) : []))

/** The objects that a value of `shape` can be, or be made of. */
export function objectsOf(shape: Shape): ObjectShape[] {
  return alternativesOf(shape, 'all').filter((part) => part.kind === 'object')
}

/** Whether `value` is among the literals that `shape` takes. */
export function hasLiteral(shape: Shape, value: unknown): boolean {
  return alternativesOf(shape).some((part) => part.kind === 'literal' && part.values.includes(value))
}

/** Whether a shape that is no wrapper takes `text` as the string that it is. */
export function takesText(shape: Shape, text: string): boolean {
  return shape.kind === 'literal' ? shape.values.includes(text) : /^(string|any|opaque)$/.test(shape.kind)
}

/** Builds each node's shape once. The shape is known before its children are read, which closes cycles. */
export function memoize<Node extends object>(formOf: (node: Node) => Form): (node: Node) => Shape {
  const shapes = new WeakMap<Node, Shape>()
  return (node) => {
    const known = shapes.get(node)
    if (known) return known
    const shape: Shape = { kind: 'any', source: node }
    shapes.set(node, shape)
    try {
      return Object.assign(shape, formOf(node))
    } catch (error) {
      shapes.delete(node)
      throw error
    }
  }
}
