// A guard keeps the hint of one member of a union away from the values of the others.
import { formsOf } from '../shapes/forms.ts'
import {
  alternativesOf,
  childrenOf,
  contains,
  type Field,
  type ObjectShape,
  objectsOf,
  type Shape,
} from '../shapes/shape.ts'
import { confuses, holds, leafOf } from './unions.ts'

export interface Guard {
  key: string
  /** The values that the key has, or whether it is there. */
  test: boolean | unknown[]
  /** Whether the test is of a key that can be `undefined`, which JSON then leaves out. */
  mayFail?: boolean
}

export interface Guarding {
  /** The hint applies to a value that passes all the guards of any of these. */
  ways: Guard[][]
  /** Whether that tells every value rightly. */
  isSure: boolean
}

function literalsOf(field: Field | undefined): unknown[] | undefined {
  if (!field || field.optional) return undefined
  const values = alternativesOf(field.shape).flatMap((shape) => (shape.kind === 'literal' ? shape.values : [undefined]))
  return values.some((value) => value === undefined || typeof value === 'bigint') ? undefined : values
}

const mayBeUndefined = (shape: Shape): boolean =>
  alternativesOf(shape).some((part) =>
    part.kind === 'literal' ? part.values.includes(undefined) : part.kind === 'any' || part.kind === 'opaque',
  )

function tagsBetween(shape: ObjectShape, other: ObjectShape): Guard[] {
  return [...shape.fields].flatMap(([key, field]) => {
    const [values, others] = [literalsOf(field), literalsOf(other.fields.get(key))]
    return values && others && !values.some((value) => others.includes(value)) ? { key, test: values } : []
  })
}

function keysOnlyIn(shape: ObjectShape, other: ObjectShape, test: boolean): Guard[] {
  const own = other.rest ? [] : [...shape.fields].filter(([key, { optional }]) => !optional && !other.fields.has(key))
  return own.map(([key, field]) => ({ key, test, mayFail: mayBeUndefined(field.shape) }))
}

/** The best test that values of `form` pass and those of `other` do not. */
function guardBetween(form: Shape, other: Shape): Guard | undefined {
  const guards = objectsOf(form).flatMap((a) => objectsOf(other).flatMap((b) => tagsBetween(a, b)))
  if (form.kind === 'object' && other.kind === 'object') {
    guards.push(...keysOnlyIn(form, other, true), ...keysOnlyIn(other, form, false))
  }
  return guards.find(({ mayFail }) => !mayFail) ?? guards[0]
}

const recurs = (shape: Shape): boolean => childrenOf(shape).some((child) => contains(child, (inner) => inner === shape))

/**
 * A guard is also worth having where a server could take the other's number for a bigint, and where both recur: applying
 * each one's hint in turn would double the work at every level.
 */
const overlaps = (member: Shape, other: Shape): boolean =>
  (holds(member, 'bigint') && holds(other, 'number')) || (recurs(member) && recurs(other))

export const distinct = <Data>(list: Data[]): Data[] => [
  ...new Map(list.map((one) => [JSON.stringify(one), one])).values(),
]

/** `undefined` where nothing tells `member` from another whose strings its hint would change. */
export function guardingOf(member: Shape, members: Shape[]): Guarding | undefined {
  const ways = formsOf(member).map((form) => ({ form, guards: [] as Guard[], isTold: true }))
  let isSure = true
  for (const other of members) {
    const isNeeded = confuses(member, other)
    if (other === member || !(isNeeded || overlaps(member, other))) continue
    let hasAny = false
    for (const way of ways) {
      const tries = formsOf(other).map((theirs) => guardBetween(way.form, theirs))
      const found = tries.filter((guard) => !!guard)
      way.guards.push(...found)
      way.isTold &&= !isNeeded || found.length > 0
      hasAny ||= found.length > 0
      isSure &&= tries.every((guard) => (guard ? !guard.mayFail : !isNeeded))
    }
    if (isNeeded && !hasAny) return undefined
  }
  return { ways: ways.filter(({ isTold }) => isTold).map(({ guards }) => distinct(guards)), isSure }
}

/** Whether a shape is a union whose guards tell most of its values rightly, and not all. */
export function isDoubtful(shape: Shape): boolean {
  if (shape.kind !== 'union' || !contains(shape, leafOf)) return false
  const members = alternativesOf(shape)
  return members.some((member) => contains(member, leafOf) && guardingOf(member, members)?.isSure === false)
}
