import { type $ZodType, type $ZodTypes, globalRegistry } from 'zod/v4/core'
import { writeJson } from '../../messages/json.ts'
import { isZod } from '../shapes/from-zod.ts'
import { contains, type Shape } from '../shapes/shape.ts'
import { compact } from './compact.ts'
import { type Constraints, constraintsOf } from './zod-checks.ts'

/** What a schema says about itself to readers. Values are as JSON has them. */
export interface Notes {
  title?: string
  description?: string
  deprecated?: boolean
  deprecatedNote?: string
  default?: unknown
  examples?: unknown[]
}

/** What a shape's source adds to its structure. */
export interface Facets {
  /** The named type that this is, with the notes given along with the name. */
  type?: { id: string; notes: Notes } | undefined
  notes: Notes
  constraints: Constraints
  /** Whether it turns `undefined` away or replaces it, whatever it wraps. */
  defined?: boolean
  /** Whether it has a default, also one that `notes` cannot show. */
  defaulted?: boolean
}

const KEYWORDS: Partial<Record<Shape['kind'], (keyof Constraints)[]>> = {
  string: ['format', 'pattern', 'minLength', 'maxLength'],
  number: ['format', 'minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf'],
  array: ['minItems', 'maxItems', 'uniqueItems'],
}

const known = /* @__PURE__ */ new WeakMap<Shape, Facets>()

/** `undefined` for what JSON cannot hold. */
function asJson(value: unknown): unknown {
  try {
    return JSON.parse(writeJson(value) as string)
  } catch {
    return undefined
  }
}

function notesOf(meta: Record<string, unknown> = {}): Notes {
  const text = (value: unknown): string | undefined => (typeof value === 'string' && value ? value : undefined)
  const deprecatedNote = text(meta.deprecatedNote) ?? text(meta.deprecated)
  return compact({
    title: text(meta.title),
    description: text(meta.description),
    deprecated: meta.deprecated || deprecatedNote ? true : undefined,
    deprecatedNote,
    default: asJson(meta.default),
    examples: Array.isArray(meta.examples) ? (asJson(meta.examples) as unknown[]) : undefined,
  })
}

/**
 * Zod hides whether a default comes from a function, so one that changes between two reads or holds a time is taken to.
 * Such a function may also throw, as one that wants randomness does outside a Worker's requests.
 */
function defaultOf(shape: Shape, { _zod: { def } }: $ZodTypes): unknown {
  if (def.type !== 'default' && def.type !== 'prefault') return undefined
  // Behind a pipe, the default is a value of one side only.
  if (contains(shape, ({ source }) => (source as $ZodType | undefined)?._zod.def.type === 'pipe')) return undefined
  if (contains(shape, ({ kind }) => kind === 'date')) return undefined
  try {
    const value = def.defaultValue
    return writeJson(value) === writeJson(def.defaultValue) ? value : undefined
  } catch {
    return undefined
  }
}

/** `Book.describe()` and `Book.refine()` are copies without the id, and still the type `Book`. */
function namedTypeOf(schema: $ZodType): Facets['type'] {
  for (let at: $ZodType | undefined = schema; at; at = at._zod.parent) {
    const meta = globalRegistry.get(at)
    if (!meta?.id) continue
    const hasSameLimits = at === schema || writeJson(constraintsOf(at)) === writeJson(constraintsOf(schema))
    return hasSameLimits ? { id: meta.id, notes: notesOf(meta) } : undefined
  }
  return undefined
}

function read(shape: Shape): Facets {
  const { source = {} } = shape
  if (isZod(source)) {
    return {
      type: namedTypeOf(source),
      notes: notesOf({ default: defaultOf(shape, source as $ZodTypes), ...globalRegistry.get(source) }),
      constraints: constraintsOf(source),
      defined: /^(default|nonoptional)$/.test(source._zod.def.type),
      defaulted: /^(default|prefault)$/.test(source._zod.def.type),
    }
  }
  const node = source as Record<string, unknown>
  const notes = notesOf(node)
  const limits = Object.fromEntries((KEYWORDS[shape.kind] ?? []).map((keyword) => [keyword, node[keyword]]))
  return {
    type: typeof node.id === 'string' ? { id: node.id, notes } : undefined,
    notes,
    constraints: compact({ ...limits, integer: node.type === 'integer' || undefined }),
  }
}

export function facetsOf(shape: Shape): Facets {
  const facets = known.get(shape) ?? read(shape)
  known.set(shape, facets)
  return facets
}
