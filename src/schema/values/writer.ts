import { TYPES } from '../../messages/headers.ts'
import type { Hint } from '../../messages/hint.ts'
import { writeJson } from '../../messages/json.ts'
import type { MessageHeaders } from '../../messages/message.ts'
import { hintsOf } from '../hints/hints.ts'
import { contains, type Shape } from '../shapes/shape.ts'
import { shapeOf } from '../shapes/shape-of.ts'
import type { Schema, Verdict } from '../standard.ts'
import { issuesOf, summarize } from '../validation/issues.ts'
import { validatorOf } from '../validation/validator.ts'
import { createTypeCheck, isHole, isRebuilt } from './promised-types.ts'

export type Written = string | undefined

export interface Writer {
  /** What a client needs to read the JSON back, if anything. */
  headers: MessageHeaders | undefined
  hints: Hint[] | undefined
  /** Validates a value and writes it as JSON. Throws a `TypeError` for one that does not fit. */
  write(value: unknown): Written | Promise<Written>
}

/** JSON would write these as `{}`. They come from a handler that was meant for Hono, or for a stream. */
function writePlain(value: unknown): Written {
  if (value instanceof Response || (value as AsyncIterable<unknown> | undefined)?.[Symbol.asyncIterator]) {
    throw new TypeError('A result is data: return a Response from a Hono route, and an async iterable from rpc.stream')
  }
  return writeJson(value)
}

const PLAIN: Writer = { headers: undefined, hints: undefined, write: writePlain }

/** JSON in ASCII, as an HTTP header must be. */
function toHeader(hints: Hint[]): string {
  return JSON.stringify(hints).replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

function hasHoles(shape: Shape): boolean {
  return shape.kind === 'array' && !!shape.rest && isHole(shape.rest)
}

/** `what` names the value in errors. Without a schema, values are written as plain JSON. */
export function createWriter(schema: Schema | undefined, what: string): Writer {
  if (!schema) return PLAIN
  const validate = validatorOf(schema)
  const shape = shapeOf(schema, 'output')
  if (shape && contains(shape, hasHoles)) throw new TypeError('JSON cannot hold undefined in an array: use nullable')
  const hints = shape && hintsOf(shape)
  const checkTypes = shape && createTypeCheck(shape)
  const rebuilt = isRebuilt(schema, shape)

  function finish(verdict: Verdict): Written {
    if (verdict.issues) throw new TypeError(`Invalid ${what}: ${summarize(issuesOf(verdict.issues))}`)
    const json = writeJson(verdict.value, rebuilt)
    checkTypes?.(verdict.value)
    return json
  }

  return {
    headers: hints && Object.freeze({ [TYPES]: toHeader(hints) }),
    hints,
    write(value) {
      const verdict = validate(value)
      return verdict instanceof Promise ? verdict.then(finish) : finish(verdict)
    },
  }
}
