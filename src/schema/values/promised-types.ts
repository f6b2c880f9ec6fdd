// A client's types promise what a schema gives. JSON keeps that promise for all that a shape can spell out.
import { revive } from '../../messages/hint.ts'
import { isPlain, kindOf, writeJson } from '../../messages/json.ts'
import { isDoubtful } from '../hints/guards.ts'
import { hintsOf } from '../hints/hints.ts'
import { fromZod, isZod } from '../shapes/from-zod.ts'
import { contains, findIn, hasLiteral, type Shape, type Side } from '../shapes/shape.ts'
import type { Schema } from '../standard.ts'

/** Whether every object of a result is one that Zod has made, and so no instance of a class. */
export function isRebuilt(schema: Schema, shape: Shape | undefined): boolean {
  return (
    isZod(schema) && !!shape && !contains(shape, ({ kind }) => kind === 'any' || kind === 'opaque' || kind === 'bytes')
  )
}

const FIXES: Record<Side, string> = {
  input: 'take a z.codec that decodes it from plain data',
  output: 'give it a z.codec, and wrap the schema in encoded()',
}

const GIVE_A_TAG = 'give each member of the union a tag, such as kind: z.literal("a")'

/** Says where a schema that has always been served has a type that cannot arrive as itself. */
export function warningOf(schema: Schema, side: Side): string | undefined {
  if (!isZod(schema)) return undefined
  const root = fromZod[side === 'input' ? 'unprocessed' : side](schema)
  const [shape, path] = findIn(root, (part) => part.kind === 'opaque' && part.className) ?? []
  if (shape?.kind === 'opaque')
    return `an instance of ${shape.className} at "${path}" cannot arrive as one: ${FIXES[side]}`
  const [, doubtful] = findIn(root, isDoubtful) ?? []
  if (doubtful) return `JSON may not tell a date or bigint from a string in the union at "${doubtful}": ${GIVE_A_TAG}`
  try {
    // Only here are the unions in and around a `z.preprocess` looked at.
    if (side === 'input' && contains(root, ({ kind }) => kind === 'any')) hintsOf(fromZod.input(schema))
    return undefined
  } catch (error) {
    return (error as Error).message
  }
}

/** Says what JSON would make of a value against its type, and how to mend that. */
type Rule = (value: unknown) => [fault: string, fix: string] | undefined

const hasToJson = (value: unknown): value is object => typeof (value as Date | undefined)?.toJSON === 'function'

const hidden: Rule = (value) => {
  if (value instanceof Date || typeof value === 'bigint') {
    return ['A transform or custom schema hides a date or bigint', 'add .pipe() to show it']
  }
  return /^(function|symbol)$/.test(typeof value)
    ? [`JSON cannot hold a ${typeof value}`, 'send plain data']
    : undefined
}

const replaced: Rule = (value) =>
  hidden(value) ?? (hasToJson(value) ? [`JSON cannot hold ${kindOf(value)}`, FIXES.output] : undefined)

const holed: Rule = (value) =>
  Array.isArray(value) && value.includes(undefined)
    ? ['JSON cannot hold undefined in a tuple', 'use nullable']
    : undefined

export const isHole = (item: Shape): boolean => hasLiteral(item, undefined) && !hasLiteral(item, null)

/** Each rule, with the shapes for whose values it holds. */
const RULES: [Rule, (shape: Shape) => boolean][] = [
  [hidden, (shape) => shape.kind === 'opaque' && !shape.isKept],
  [replaced, (shape) => shape.kind === 'opaque' && !!shape.isKept],
  [holed, (shape) => shape.kind === 'array' && shape.leading.some(isHole)],
]

/** The keys that lead to the first part of a value that passes `test`. */
function pathTo(value: unknown, test: (part: unknown) => unknown): string[] | undefined {
  if (test(value)) return []
  if (typeof value !== 'object' || !value || hasToJson(value)) return undefined
  for (const [key, part] of Object.entries(value)) {
    const path = pathTo(part, test)
    if (path) return [key, ...path]
  }
  return undefined
}

type Check = (result: unknown) => void

function checkOfRule(shape: Shape, rule: Rule, holdsFor: (shape: Shape) => boolean): Check | undefined {
  // Hints serve here only to reach the values of those shapes.
  const hints = hintsOf(shape, (part) => (holdsFor(part) ? 'date' : undefined))
  if (!hints) return undefined
  return (result) =>
    void revive(result, hints, (_leaf, value) => {
      const inner = pathTo(value, rule)
      if (!inner) return value
      const [fault, fix] = rule(inner.reduce((node, key) => (node as never)[key], value)) ?? []
      const outer = pathTo(result, (part) => part === value) ?? []
      throw new TypeError(`${fault} at "${[...outer, ...inner].join('.')}": ${fix}`)
    })
}

/** The keys that lead to the first string, date or bigint of `sent` that is another of them in `read`. */
function pathToChange(sent: unknown, read: unknown): string[] | undefined {
  if (/^(string|bigint)$/.test(typeof sent) || sent instanceof Date) return typeof sent === typeof read ? undefined : []
  if (typeof sent !== 'object' || !sent || hasToJson(sent) || !(Array.isArray(sent) || isPlain(sent))) return undefined
  for (const [key, part] of Object.entries(sent)) {
    const path = pathToChange(part, (read as Record<string, unknown>)[key])
    if (path) return [key, ...path]
  }
  return undefined
}

/** Where guards may fail, only reading a result as its client will shows whether they do. */
function checkOfGuards(shape: Shape): Check | undefined {
  const hints = contains(shape, isDoubtful) && hintsOf(shape)
  if (!hints) return undefined
  return (result) => {
    const path = pathToChange(result, revive(JSON.parse(writeJson(result, () => true) ?? 'null'), hints))
    if (path) throw new TypeError(`The value at "${path.join('.')}" would arrive as another type: ${GIVE_A_TAG}`)
  }
}

/** Makes a check that throws for a result which would arrive as another type. Most shapes need none. */
export function createTypeCheck(shape: Shape): Check | undefined {
  const checks = [...RULES.map((rule) => checkOfRule(shape, ...rule)), checkOfGuards(shape)].filter((check) => !!check)
  if (!checks.length) return undefined
  return (result) => {
    for (const check of checks) check(result)
  }
}
