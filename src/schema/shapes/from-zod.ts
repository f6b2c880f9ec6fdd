import type { $ZodType, $ZodTypes } from 'zod/v4/core'
import { bytesKindOfClass } from '../../messages/bytes/attached.ts'
import { type Form, memoize, type Shape, type Side } from './shape.ts'
import { conversionOf, unlike, unlikeOf } from './zod-strings.ts'

export function isZod(schema: object): schema is $ZodType {
  return '_zod' in schema
}

/** The type of the schemas that `encoded` makes, which to Zod is none of its own. */
export const ENCODED = 'encoded' as never

function takesAnything(schema: $ZodType): boolean {
  const { def } = (schema as $ZodTypes)._zod
  return def.type === 'pipe' ? [def.in, def.out].every(takesAnything) : /^(transform|any|unknown)$/.test(def.type)
}

/** Whether a schema is a pipe, other than a codec, of which only the far end says what it takes. */
export function isPreprocess(schema: $ZodType): boolean {
  const { def } = (schema as $ZodTypes)._zod
  return def.type === 'pipe' && !('transform' in def) && takesAnything(def.in) && !takesAnything(def.out)
}

function createWalker(side: Side, seesThrough = false): (schema: $ZodType) => Shape {
  const walk = memoize(formOf)
  const alias = (target: $ZodType): Form => ({ kind: 'alias', target: walk(target) })
  const or = (inner: $ZodType, value: unknown): Form => ({
    kind: 'union',
    members: [walk(inner), { kind: 'literal', values: [value] }],
  })

  function pipeForm(schema: $ZodType, from: $ZodType, to: $ZodType): Form {
    if (side === 'output') {
      const target = walk(to)
      // What a codec has made is written by its `toJSON`, as is the result of a transform.
      const isDecoded = 'transform' in schema._zod.def && target.kind === 'opaque'
      return { kind: 'alias', target: isDecoded ? { ...target, isKept: false } : target }
    }
    try {
      if (seesThrough && isPreprocess(schema)) return alias(to)
    } catch {
      // The far end takes what JSON cannot hold, so it says nothing of what is sent.
    }
    return { kind: 'alias', target: unlike(walk(from), conversionOf(to)) }
  }

  /** A member that converts every string of its type takes those before a later member sees them. */
  function membersOf(options: readonly $ZodType[]): Shape[] {
    const taken = (at: number) =>
      options.slice(0, at).flatMap((earlier) => (earlier._zod.def.checks?.length ? [] : conversionOf(earlier)))
    const converts = side === 'input' && options.some((option) => conversionOf(option).length)
    return options.map((option, at) => (converts ? unlike(walk(option), taken(at)) : walk(option)))
  }

  function formOf(schema: $ZodType): Form {
    const { def } = (schema as $ZodTypes)._zod
    if (def.type === ENCODED) {
      const { innerType } = def as { innerType: $ZodType }
      return { kind: 'alias', target: fromZod[side === 'input' ? 'output' : 'input'](innerType) }
    }
    switch (def.type) {
      case 'string':
        return { kind: 'string', unlike: unlikeOf(schema, side) }
      case 'number':
      case 'boolean':
      case 'date':
      case 'bigint':
      case 'any':
      case 'never':
        return { kind: def.type }
      case 'unknown':
        return { kind: 'any' }
      case 'template_literal':
        return { kind: 'string' }
      case 'null':
        return { kind: 'literal', values: [null] }
      case 'undefined':
      case 'void':
        return { kind: 'literal', values: [undefined] }
      case 'literal':
      case 'enum':
        return { kind: 'literal', values: [...(schema._zod.values ?? [])] }
      case 'array':
        return { kind: 'array', leading: [], rest: walk(def.element) }
      case 'tuple':
        return { kind: 'array', leading: def.items.map(walk), rest: def.rest ? walk(def.rest) : undefined }
      case 'object': {
        const strict = def.catchall?._zod.def.type === 'never'
        const fields = Object.entries(def.shape).map(([key, field]) => {
          const optional = field._zod[side === 'input' ? 'optin' : 'optout'] !== undefined
          return [key, { shape: walk(field), optional }] as const
        })
        const rest = def.catchall && !strict ? walk(def.catchall) : undefined
        return { kind: 'object', fields: new Map(fields), rest, strict }
      }
      case 'record':
        return { kind: 'object', fields: new Map(), rest: walk(def.valueType), strict: false }
      case 'union':
        return {
          kind: 'union',
          members: membersOf(def.options),
          tag: (def as { discriminator?: string }).discriminator,
        }
      case 'intersection':
        return { kind: 'all', members: [walk(def.left), walk(def.right)] }
      case 'optional':
        return or(def.innerType, undefined)
      case 'nullable':
        return or(def.innerType, null)
      case 'success':
        return side === 'input' ? alias(def.innerType) : { kind: 'boolean' }
      case 'default':
      case 'prefault':
      case 'catch':
      case 'readonly':
      case 'nonoptional':
        return alias(def.innerType)
      case 'lazy':
        return alias((schema._zod as unknown as { innerType: $ZodType }).innerType)
      case 'pipe':
        return pipeForm(schema, def.in, def.out)
      case 'transform':
        return { kind: side === 'input' ? 'any' : 'opaque' }
      case 'file':
        return { kind: 'bytes', as: 'file' }
      case 'custom': {
        const Class = schema._zod.bag.Class as { name: string } | undefined
        if (Class === Date) return { kind: 'date' }
        const as = bytesKindOfClass(Class)
        if (as) return { kind: 'bytes', as }
        return {
          kind: 'opaque',
          isKept: true,
          className: Class === Object || Class === Array ? undefined : Class?.name,
        }
      }
      default:
        throw new TypeError(`JSON cannot hold a ${def.type}`)
    }
  }
  return walk
}

/** `unprocessed` is the input as it is first read, in which a `z.preprocess` takes anything. */
export const fromZod: Record<Side | 'unprocessed', (schema: $ZodType) => Shape> = {
  input: /* @__PURE__ */ createWalker('input', true),
  unprocessed: /* @__PURE__ */ createWalker('input'),
  output: /* @__PURE__ */ createWalker('output'),
}
