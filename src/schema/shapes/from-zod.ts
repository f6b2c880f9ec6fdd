import type { $ZodType, $ZodTypes } from 'zod/v4/core'
import { type Form, memoize, type Shape, type Side } from './shape.ts'

export function isZod(schema: object): schema is $ZodType {
  return '_zod' in schema
}

/** The type of the schemas that `encoded` makes, which to Zod is none of its own. */
export const ENCODED = 'encoded' as never

function createWalker(side: Side): (schema: $ZodType) => Shape {
  const walk = memoize(formOf)
  const alias = (target: $ZodType): Form => ({ kind: 'alias', target: walk(target) })
  const or = (inner: $ZodType, value: unknown): Form => ({
    kind: 'union',
    members: [walk(inner), { kind: 'literal', values: [value] }],
  })

  function formOf(schema: $ZodType): Form {
    const { def } = (schema as $ZodTypes)._zod
    if (def.type === ENCODED) {
      const { innerType } = def as { innerType: $ZodType }
      return { kind: 'alias', target: fromZod[side === 'input' ? 'output' : 'input'](innerType) }
    }
    switch (def.type) {
      case 'string':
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
        return { kind: 'union', members: def.options.map(walk), tag: (def as { discriminator?: string }).discriminator }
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
        return alias(side === 'input' ? def.in : def.out)
      case 'transform':
        return { kind: side === 'input' ? 'any' : 'opaque' }
      case 'custom':
        return { kind: schema._zod.bag.Class === Date ? 'date' : 'opaque' }
      default:
        throw new TypeError(`JSON cannot hold a ${def.type}`)
    }
  }
  return walk
}

export const fromZod: Record<Side, (schema: $ZodType) => Shape> = {
  input: /* @__PURE__ */ createWalker('input'),
  output: /* @__PURE__ */ createWalker('output'),
}
