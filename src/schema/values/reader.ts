import { RpcError } from '../../messages/error.ts'
import { revive } from '../../messages/hint.ts'
import { JSON_PARAMS } from '../../messages/names.ts'
import { hintsOf } from '../hints/hints.ts'
import { EXPECTED, readExactly, readExactlyOrNumber } from '../hints/leaves.ts'
import { holds } from '../hints/unions.ts'
import { alternativesOf, contains, hasLiteral, objectsOf, type Shape } from '../shapes/shape.ts'
import { shapeOf } from '../shapes/shape-of.ts'
import type { Schema, SchemaIssue, Verdict } from '../standard.ts'
import { clip, issuesOf, summarize, validatorOf } from '../validation/validator.ts'
import { decodeComponent, emptyArraysOf, parseQuery, readTexts } from './query.ts'

/** Params as they arrive. */
export interface RawParams {
  /** JSON text. */
  body?: string | undefined
  /** A query string without its `?`, read in place of `body`. */
  query?: string | undefined
  /** Values from a REST path, still percent-encoded. They win over the body and the query. */
  path?: Record<string, string> | undefined
}

/** Returns validated params, or a promise of them where the schema is asynchronous. Fails with a 400. */
export type Reader = (raw: RawParams, maxDepth: number) => unknown

const LARGE = 16_384

function isTooDeep(json: string, maxDepth: number): boolean {
  if (json.length <= maxDepth * 2) return false
  let openers = 0
  for (const opener of '[{') {
    for (let at = json.indexOf(opener); at >= 0 && openers <= maxDepth; at = json.indexOf(opener, at + 1)) openers++
  }
  if (openers <= maxDepth) return false

  let depth = 0
  let inString = false
  for (let at = 0; at < json.length && depth <= maxDepth; at++) {
    const char = json[at]
    if (char === '"') inString = !inString
    else if (inString) at += char === '\\' ? 1 : 0
    else if (char === '[' || char === '{') depth++
    else if (char === ']' || char === '}') depth--
  }
  return depth > maxDepth
}

/** `envelope` is how many levels of the text lie around the params. */
export function parseJson(json: string | undefined, maxDepth: number, envelope = 0): unknown {
  const text = json?.trim()
  if (!text) return undefined
  if (isTooDeep(text, maxDepth + envelope))
    throw new RpcError(400, `The params are nested deeper than maxDepth (${maxDepth})`)
  try {
    return JSON.parse(text)
  } catch (error) {
    throw new RpcError(400, `The params are not valid JSON: ${clip((error as Error).message)}`)
  }
}

/** Whether a JSON number could be meant for a number as well as for a bigint. A tag tells them apart. */
function mixesIntegers(shape: Shape): boolean {
  if (shape.kind !== 'union' || shape.tag !== undefined) return false
  const members = alternativesOf(shape)
  const mixes = (member: Shape, other: Shape) => member !== other && holds(member, 'bigint') && holds(other, 'number')
  return members.some((member) => members.some((other) => mixes(member, other)))
}

export function createReader(schema: Schema): Reader {
  const validate = validatorOf(schema)
  const shape = shapeOf(schema, 'input')
  const hints = shape && hintsOf(shape)
  const read = hints && !contains(shape, mixesIntegers) ? readExactlyOrNumber : readExactly
  const objects = shape ? objectsOf(shape) : []
  const mayBeAbsent =
    !!shape && (hasLiteral(shape, undefined) || (schema as { _zod?: { optin?: string } })._zod?.optin !== undefined)
  const absent = (): unknown => (mayBeAbsent || (shape && !objects.length) ? undefined : {})

  function fromQuery(query: string, maxDepth: number): unknown {
    const texts = parseQuery(query)
    if (texts.has(JSON_PARAMS)) return parseJson(texts.get(JSON_PARAMS)?.[0], maxDepth)
    return texts.size || !mayBeAbsent ? { ...emptyArraysOf(objects), ...readTexts(objects, texts) } : undefined
  }

  function withPath(json: unknown, path: Record<string, string>): unknown {
    if (json !== undefined && (typeof json !== 'object' || Array.isArray(json))) return json
    return {
      ...json,
      ...readTexts(objects, new Map(Object.entries(path).map(([key, text]) => [key, [decodeComponent(text)]]))),
    }
  }

  /** A library can only say that it expected a date and got a string. This says what was wrong with the string. */
  function refuse(json: unknown, found: readonly SchemaIssue[]): RpcError {
    const expected = new Map<unknown, string>()
    revive(json, hints ?? [], (leaf, value) => {
      if (typeof value === 'string' || typeof value === 'number') expected.set(value, EXPECTED[leaf])
      return value
    })
    const issues = issuesOf(found).map(({ path, message }) => {
      const value = path.reduce((node, key) => (node as Record<string, unknown> | undefined)?.[key], json)
      return { path, message: (/date|bigint|^Invalid input$/i.test(message) && expected.get(value)) || message }
    })
    return new RpcError(400, `Invalid params: ${summarize(issues)}`, { issues })
  }

  function accept(json: unknown, verdict: Verdict): unknown {
    if (verdict.issues) throw refuse(json, verdict.issues)
    return verdict.value
  }

  return ({ body, query, path }, maxDepth) => {
    let json = query === undefined ? parseJson(body, maxDepth) : fromQuery(query, maxDepth)
    if (path) json = withPath(json, path)
    if (json === undefined) json = absent()
    if (hints) json = revive(json, hints, read)
    const verdict = validate(json, (query ?? body ?? '').length > LARGE ? shape : undefined)
    return verdict instanceof Promise ? verdict.then((settled) => accept(json, settled)) : accept(json, verdict)
  }
}
