import { facetsOf } from '../../schema/documents/facets.ts'
import type { Shape } from '../../schema/shapes/shape.ts'

const INTEGERS = [
  ['int8', -(2 ** 7), 2 ** 7 - 1],
  ['uint8', 0, 2 ** 8 - 1],
  ['int16', -(2 ** 15), 2 ** 15 - 1],
  ['uint16', 0, 2 ** 16 - 1],
  ['int32', -(2 ** 31), 2 ** 31 - 1],
  ['uint32', 0, 2 ** 32 - 1],
] as const

export type ScalarType =
  'string' | 'boolean' | 'timestamp' | 'float32' | 'float64' | 'int64' | 'uint64' | (typeof INTEGERS)[number][0]

/** Values of one kind. Numbers have bounds, which are inclusive for integers. */
interface Span {
  kind: string
  min?: number
  max?: number
  integer?: boolean | undefined
  single?: boolean
}

function spansOf(shape: Shape): Span[] {
  if (shape.kind === 'literal') {
    return shape.values
      .filter((value) => value !== null && value !== undefined)
      .map((value) => ({
        kind: typeof value,
        min: Number(value),
        max: Number(value),
        integer: Number.isInteger(value),
      }))
  }
  const { integer, format, ...bounds } = facetsOf(shape).constraints
  const { minimum = -Infinity, maximum = Infinity, exclusiveMinimum = -Infinity, exclusiveMaximum = Infinity } = bounds
  const min = Math.max(Math.ceil(Number(minimum)), Math.floor(Number(exclusiveMinimum)) + 1)
  const max = Math.min(Math.floor(Number(maximum)), Math.ceil(Number(exclusiveMaximum)) - 1)
  return [{ kind: shape.kind, min, max, integer, single: format === 'float' }]
}

export const areIntegers = (shapes: Shape[]): boolean => shapes.flatMap(spansOf).every((span) => span.integer)

/** The narrowest of Arri's scalar types that holds every value of `shapes`, if one does. */
export function scalarTypeOf(shapes: Shape[]): ScalarType | undefined {
  const spans = shapes.flatMap(spansOf)
  const [kind, otherKind] = new Set(spans.map((span) => span.kind))
  if (otherKind) return undefined
  const lieIn = (low: number, high: number): boolean =>
    spans.every(({ min = -Infinity, max = Infinity }) => min >= low && max <= high)

  switch (kind) {
    case 'string':
    case 'boolean':
      return kind
    case 'date':
      return 'timestamp'
    case 'bigint':
      return lieIn(0, 2 ** 64) && !lieIn(0, 2 ** 63) ? 'uint64' : 'int64'
    case 'number': {
      const fitting = spans.every((span) => span.integer)
        ? INTEGERS.find(([, low, high]) => lieIn(low, high))
        : undefined
      return fitting?.[0] ?? (spans.every((span) => span.single) ? 'float32' : 'float64')
    }
    default:
      return undefined
  }
}
