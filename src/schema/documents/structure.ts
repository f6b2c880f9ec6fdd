import { formsOf, isObjectShape } from '../shapes/forms.ts'
import { alternativesOf, childrenOf, type Field, type ObjectShape, type Shape } from '../shapes/shape.ts'
import { facetsOf } from './facets.ts'

/** Whether a value can be `undefined`. JSON then has no key for it, a `null` in an array, or no body at all. */
export function admitsUndefined(shape: Shape, seen = new Set<Shape>()): boolean {
  if (shape.kind === 'literal') return shape.values.includes(undefined)
  if ((shape.kind !== 'union' && shape.kind !== 'alias') || seen.has(shape) || facetsOf(shape).defined) return false
  seen.add(shape)
  return childrenOf(shape).some((child) => admitsUndefined(child, seen))
}

export const hasDefault = (shape: Shape): boolean => !!facetsOf(shape).defaulted || 'default' in facetsOf(shape).notes

export const isOptional = (field: Field): boolean => field.optional || admitsUndefined(field.shape)

function isOnly(shape: Shape, values: unknown[]): boolean {
  return shape.kind === 'never' || (shape.kind === 'literal' && shape.values.every((value) => values.includes(value)))
}

/** Whether JSON never holds a value of it, as with `z.void()`. */
export const isNothing = (shape: Shape): boolean => alternativesOf(shape).every((part) => isOnly(part, [undefined]))

export const isNullable = (shape: Shape): boolean =>
  alternativesOf(shape).some((part) => part.kind === 'literal' && part.values.includes(null))

/** The forms of a value that is neither `null` nor `undefined`. */
export const presentOf = (shape: Shape): Shape[] => formsOf(shape).filter((part) => !isOnly(part, [null, undefined]))

/** The one object that a shape is, if it is nothing else. */
export function objectOf(shape: Shape): ObjectShape | undefined {
  const [only, other] = formsOf(shape)
  return only?.kind === 'object' && !other ? only : undefined
}

export interface Variants {
  tag: string
  /** The union's members, by the value of their tag. */
  members: Map<string, Shape>
}

/** Tells objects apart by a key that holds different strings in each. `declared` is tried first. */
export function variantsOf(shapes: Shape[], declared?: string): Variants | undefined {
  const objects = shapes.map(objectOf)

  function byTag(tag: string): Variants | undefined {
    const members = new Map<string, Shape>()
    for (const [at, shape] of shapes.entries()) {
      const field = objects[at]?.fields.get(tag)
      if (!field || admitsUndefined(field.shape)) return undefined
      for (const value of alternativesOf(field.shape).flatMap((part) => (part.kind === 'literal' ? part.values : 0))) {
        if (typeof value !== 'string' || members.has(value)) return undefined
        members.set(value, shape)
      }
    }
    return { tag, members }
  }

  for (const tag of [declared ?? [], [...(objects[0]?.fields.keys() ?? [])]].flat()) {
    const variants = byTag(tag)
    if (variants) return variants
  }
  return undefined
}

/** Whether every value is written as a JSON string, number, boolean or null. */
export const isScalar = (shape: Shape): boolean =>
  alternativesOf(shape).every(({ kind }) => /^(string|number|boolean|date|bigint|literal|never)$/.test(kind))

/** Whether a shape is a list that holds itself with no object between. */
export function isListOfItself(shape: Shape): boolean {
  const reached = new Set(shape.kind === 'array' ? childrenOf(shape) : [])
  for (const next of reached) if (!isObjectShape(next)) for (const child of childrenOf(next)) reached.add(child)
  return reached.has(shape)
}

/** Whether a call may have no params. They are then read as `undefined` where the schema takes that, else as `{}`. */
export function mayBeAbsent(shape: Shape): boolean {
  const needsNothing = (part: Shape): boolean =>
    isObjectShape(part) && [...part.fields.values()].every(isOptional) && !facetsOf(part).constraints.required
  return admitsUndefined(shape) || hasDefault(shape) || formsOf(shape).some(needsNothing)
}

export const unionOf = (members: Shape[]): Shape =>
  members.length === 1 ? (members[0] as Shape) : { kind: 'union', members }

/** Every key that the objects of a shape name. It is optional unless each of them needs it. */
export function keysOf(shape: Shape | undefined): Map<string, Field> {
  const objects = shape ? presentOf(shape).filter(isObjectShape) : []
  const keys = objects.flatMap(({ fields }) => [...fields.keys()])
  function fieldOf(key: string): Field {
    const found = objects.flatMap(({ fields }) => fields.get(key) ?? [])
    const optional = found.length < objects.length || found.some(isOptional)
    return { shape: unionOf([...new Set(found.map((field) => field.shape))]), optional }
  }
  return new Map(keys.map((key) => [key, fieldOf(key)]))
}

export const requiredKeysOf = (shape: Shape | undefined): string[] =>
  [...keysOf(shape)].filter(([, field]) => !field.optional).map(([key]) => key)
