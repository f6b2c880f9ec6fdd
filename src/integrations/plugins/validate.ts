import { noAnswer, RpcError } from '../../messages/error.ts'
import { revive } from '../../messages/hint.ts'
import { copyOf } from '../../schema/hints/copy.ts'
import { hintsOf } from '../../schema/hints/hints.ts'
import { readExactly } from '../../schema/hints/leaves.ts'
import { objectsOf } from '../../schema/shapes/shape.ts'
import { shapeOf } from '../../schema/shapes/shape-of.ts'
import type { Output, Schema, Verdict } from '../../schema/standard.ts'
import { issuesOf, summarize } from '../../schema/validation/issues.ts'
import { createBytesReader } from '../../schema/values/bytes.ts'
import { entryFor, type Plugin, type PluginTypes } from './plugin.ts'

type Validate<Name extends string, Entry, Key extends string> =
  Entry extends Record<Key, infer S> ? Record<Name, (value: unknown) => Promise<Output<S>>> : unknown

/** What `validatePlugin` adds. An entry gains the methods whose schemas it has. */
export interface ValidateTypes extends PluginTypes {
  procedure: Validate<'$validateParams', this['entry'], 'params'> &
    Validate<'$validateResult', this['entry'], 'response'>
  stream: Validate<'$validateParams', this['entry'], 'params'> & Validate<'$validateEvent', this['entry'], 'response'>
  twoWay: (this['entry'] extends { stream: true } ? this['stream'] : this['procedure']) &
    Validate<'$validateInbound', this['entry'], 'inbound'>
  upload: this['procedure']
}

const SCHEMAS = { params: 'params', 'inbound event': 'inbound', result: 'response', event: 'response' } as const

/** Dates, bigints and bytes may also be spelled as JSON spells them, so that what `fetch` got can be checked. */
async function judge(schema: Schema, value: unknown): Promise<Verdict> {
  const shape = shapeOf(schema, 'unprocessed')
  const hints = shape && hintsOf(shape)
  const revived = hints ? revive(copyOf(value), hints, readExactly) : value
  const readBytes = shape && createBytesReader(shape)
  return schema['~standard'].validate(readBytes ? readBytes(revived) : revived)
}

/** As on the server, absent params count as an empty object where the schema wants one. */
async function judgeParams(schema: Schema, params: unknown): Promise<Verdict> {
  const verdict = await judge(schema, params)
  if (params !== undefined || !verdict.issues) return verdict
  const shape = shapeOf(schema, 'unprocessed')
  return !shape || objectsOf(shape).length ? judge(schema, {}) : verdict
}

/**
 * Gives each procedure of a contract `$validateParams` and `$validateResult`, or for a stream `$validateEvent`, and a
 * two-way one `$validateInbound`. Each resolves with what the schema makes of a value, or rejects with an `RpcError` whose
 * `data` has the `issues`.
 *
 * @example
 * const book = await extend(contract, validatePlugin()).books.getBook.$validateResult(await response.json())
 */
export function validatePlugin(): Plugin<ValidateTypes> {
  return (target) => {
    const validator = (method: string, what: keyof typeof SCHEMAS) => async (value: unknown) => {
      const key = SCHEMAS[what]
      const schema = entryFor(method, target)[key]
      if (!schema) throw new TypeError(`${method} needs a schema, and "${target.name}" has no ${key}`)
      const verdict = await (what === 'params' ? judgeParams : judge)(schema, value)
      if (!verdict.issues) return verdict.value
      const issues = issuesOf(verdict.issues)
      const message = `Invalid ${what}: ${summarize(issues)}`
      throw Object.assign(key === 'response' ? noAnswer('malformed', message) : new RpcError(400, message), {
        data: { issues },
      })
    }
    return {
      $validateParams: validator('$validateParams', 'params'),
      $validateInbound: validator('$validateInbound', 'inbound event'),
      $validateResult: validator('$validateResult', 'result'),
      $validateEvent: validator('$validateEvent', 'event'),
    }
  }
}
