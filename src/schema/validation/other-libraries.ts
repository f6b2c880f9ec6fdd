// Standard Schema has no way to stop at the first fault, and a million issues are more memory than a Worker has.
import { reachedFrom } from '../shapes/shape.ts'
import { shapeOf } from '../shapes/shape-of.ts'
import type { Schema, SchemaIssue, Verdict } from '../standard.ts'
import { keysOf } from './issues.ts'

type Key = string | number
type Node = Record<Key, unknown>

/** How many values are validated at a time, and how many faults among them settle that the whole is invalid. */
const PIECE = 5000
const FAULTS = 1000
/** Up to this many values, all their issues fit in memory. */
const FEW = 20_000

/** A copy of a value that has only some parts of one container. */
interface Piece {
  value: unknown
  /** An issue's path in the whole value, if it lies within one of those parts. Other issues come of the cutting. */
  locate(path: Key[]): Key[] | undefined
}

const isNode = (value: unknown): value is Node => typeof value === 'object' && !!value && !(value instanceof Date)

/** How many values there are in one, counted no further than just past `most`. */
function sizeOf(value: unknown, most: number): number {
  let size = 1
  if (!isNode(value)) return size
  for (const part of Array.isArray(value) ? value : Object.values(value)) {
    if (size > most) break
    size += sizeOf(part, most - size)
  }
  return size
}

function* piecesOf(node: Node, declared: Set<string>): Generator<Piece> {
  const isList = Array.isArray(node)
  const keys = isList ? undefined : Object.keys(node)
  const length = (keys ?? node).length as number
  // A union needs its tag, and a tuple its places, so every piece keeps the small parts that may be those.
  const isFew = length <= 64
  const kept = isFew ? Object.keys(node) : (keys ?? []).filter((key) => declared.has(key))
  const frame = kept.map((key) => [key, sizeOf(node[key], 64) > 64 ? null : node[key]])

  function pieceOf(parts: [Key, unknown][], inner = (path: Key[]): Key[] | undefined => path): Piece {
    const placed = parts.map(([key, part], at) => [isList && !isFew ? at : key, part] as const)
    const origins = new Map(placed.map(([place], at) => [`${place}`, parts[at]?.[0] as Key]))
    const fields = Object.fromEntries([...structuredClone(frame), ...placed])
    return {
      value: isList ? Object.values(fields) : fields,
      locate([place, ...path]) {
        const key = origins.get(`${place}`)
        const rest = key === undefined ? undefined : inner(path)
        return rest && [key as Key, ...rest]
      },
    }
  }

  let batch: [Key, unknown][] = []
  let size = 0
  for (let at = 0; at < length; at++) {
    const key = keys?.[at] ?? at
    const partSize = sizeOf(node[key], PIECE)
    if (partSize > PIECE) {
      for (const { value, locate } of piecesOf(node[key] as Node, declared)) yield pieceOf([[key, value]], locate)
    } else {
      // A validator may change what it is given.
      batch.push([key, isNode(node[key]) ? structuredClone(node[key]) : node[key]])
      size += partSize
    }
    if (size >= PIECE || (size && at === length - 1)) {
      yield pieceOf(batch)
      batch = []
      size = 0
    }
  }
}

/** The keys that any object of a schema has, as far as its library tells. */
function declaredKeysOf(schema: Schema): Set<string> {
  const shape = shapeOf(schema, 'input')
  return new Set(shape && reachedFrom(shape).flatMap((part) => (part.kind === 'object' ? [...part.fields.keys()] : [])))
}

/** The first issue within a value's pieces, if there are too many to validate it whole. */
async function findFaults(schema: Schema, value: Node): Promise<SchemaIssue[] | undefined> {
  const faults: SchemaIssue[] = []
  for (const piece of piecesOf(value, declaredKeysOf(schema))) {
    // A check across parts may throw for a piece, which says nothing of the whole.
    const verdict = await (async () => schema['~standard'].validate(piece.value))().catch(() => undefined)
    for (const issue of verdict?.issues ?? []) {
      const path = piece.locate(keysOf(issue) as Key[])
      if (path && faults.push({ message: issue.message, path }) > FAULTS) return faults.slice(0, 1)
    }
  }
  return undefined
}

interface Extras {
  /** Valibot's. */
  async?: boolean
  '~run'?(dataset: { value: unknown }, config: { abortEarly: true }): Verdict | Promise<Verdict>
  /** ArkType's. */
  allows?(value: unknown): boolean
}

/** Validates a value that may be large with a library other than Zod. */
export function validateLarge(schema: Schema & Extras, value: unknown): Verdict | Promise<Verdict> {
  const { vendor } = schema['~standard']
  const validate = (): Verdict | Promise<Verdict> => schema['~standard'].validate(value)
  if (sizeOf(value, FEW) <= FEW || (vendor === 'arktype' && schema.allows?.(value))) return validate()

  const stopEarly = vendor === 'valibot' && schema['~run']?.bind(schema, { value }, { abortEarly: true })
  // Valibot starts all the items of an asynchronous list before it looks at any.
  if (stopEarly && !schema.async) return stopEarly()
  return findFaults(schema, value as Node).then((issues) => (issues ? { issues } : (stopEarly || validate)()))
}
