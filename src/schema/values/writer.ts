import { type WithFiles, writeBody } from '../../messages/bytes/detach.ts'
import { TYPES } from '../../messages/headers.ts'
import type { Hint } from '../../messages/hint.ts'
import { writeJson, writePlainJson } from '../../messages/json.ts'
import type { MessageHeaders } from '../../messages/message.ts'
import { hintsOf } from '../hints/hints.ts'
import { contains, type Shape } from '../shapes/shape.ts'
import { shapeOf } from '../shapes/shape-of.ts'
import type { Schema, Verdict } from '../standard.ts'
import { issuesOf, summarize } from '../validation/issues.ts'
import { validatorOf } from '../validation/validator.ts'
import { createBytesReader } from './bytes.ts'
import { createTypeCheck, isHole, isRebuilt } from './promised-types.ts'

export type Written = string | undefined

export interface Writer<Body = Written> {
  /** What a client needs to read the JSON back, if anything. */
  headers: MessageHeaders | undefined
  hints: Hint[] | undefined
  /** Validates a value and writes it as JSON. Throws a `TypeError` for one that does not fit. */
  write(value: unknown): Body | Promise<Body>
}

export type ResultWriter = Writer<Written | WithFiles>

/** JSON would write these as `{}`. They come from a handler that was meant for Hono, or for a stream. */
function checkIsData(value: unknown): unknown {
  if (value instanceof Response || (value as AsyncIterable<unknown> | undefined)?.[Symbol.asyncIterator]) {
    throw new TypeError('A result is data: return a Response from a Hono route, and an async iterable from rpc.stream')
  }
  return value
}

/** JSON in ASCII, as an HTTP header must be. */
export function toHeader(json: string): string {
  return json.replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

function hasHoles(shape: Shape): boolean {
  return shape.kind === 'array' && !!shape.rest && isHole(shape.rest)
}

/** `what` names the value in errors. Without a schema, values are written as plain JSON. */
export const createWriter = (schema: Schema | undefined, what: string): Writer => writerOf(schema, what, writeJson)

/** As `createWriter`, for results and events, which may hold bytes and files. */
export const createResultWriter = (schema: Schema | undefined, what: string): ResultWriter =>
  writerOf(schema, what, writeBody)

function writerOf<Body>(
  schema: Schema | undefined,
  what: string,
  toBody: (value: unknown) => Body,
): Writer<Body | Written> {
  if (!schema) return { headers: undefined, hints: undefined, write: (value) => toBody(checkIsData(value)) }
  const validate = validatorOf(schema)
  const shape = shapeOf(schema, 'output')
  if (shape && contains(shape, hasHoles)) throw new TypeError('JSON cannot hold undefined in an array: use nullable')
  const hints = shape && hintsOf(shape)
  const checkTypes = shape && createTypeCheck(shape)
  const readBytes = shape && createBytesReader(shape)
  const write = !hints && isRebuilt(schema, shape) ? writePlainJson : toBody

  function finish(verdict: Verdict): Body | Written {
    if (verdict.issues) throw new TypeError(`Invalid ${what}: ${summarize(issuesOf(verdict.issues))}`)
    const json = write(readBytes ? readBytes(verdict.value) : verdict.value)
    checkTypes?.(verdict.value)
    return json
  }

  return {
    headers: hints && Object.freeze({ [TYPES]: toHeader(JSON.stringify(hints)) }),
    hints,
    write(value) {
      const verdict = validate(value)
      return verdict instanceof Promise ? verdict.then(finish) : finish(verdict)
    },
  }
}
