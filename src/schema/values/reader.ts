import { type Attached, attach } from '../../messages/bytes/attached.ts'
import { RpcError } from '../../messages/error.ts'
import { revive } from '../../messages/hint.ts'
import { JSON_PARAMS } from '../../messages/names.ts'
import { clip } from '../../messages/text.ts'
import { hintsOf } from '../hints/hints.ts'
import { EXPECTED, readerOfLeaves } from '../hints/leaves.ts'
import { fromZod, isZod } from '../shapes/from-zod.ts'
import { hasLiteral, objectsOf, type Shape } from '../shapes/shape.ts'
import { shapeOf } from '../shapes/shape-of.ts'
import type { Schema, SchemaIssue, Verdict } from '../standard.ts'
import { type FoundIssue, findIssues, invalid } from '../validation/issues.ts'
import { validatorOf } from '../validation/validator.ts'
import { textsBeside } from './beside.ts'
import { createBytesReader } from './bytes.ts'
import { type Form, readForm } from './form.ts'
import { restoreJson, restoreText } from './preprocess.ts'
import { checkBeside, decodeComponent, emptyArraysOf, parseQuery, readTexts, refusal, type Texts } from './query.ts'
import { checkSpelling } from './spelling.ts'

/** Params as they arrive. */
export interface RawParams {
  /** JSON text. */
  body?: string | undefined
  /** Bytes and files, for which the body has `null`. */
  files?: Attached[] | undefined
  /** Read in place of `body`. */
  form?: Form | undefined
  /** A query string without its `?`, read in place of `body`. */
  query?: string | undefined
  /** The query string of a request whose params are in its body. It gives those that the body lacks. */
  beside?: string | undefined
  /** Values from a REST path, still percent-encoded. They win over the body and the query. */
  path?: Record<string, string> | undefined
}

/** Returns validated params, or a promise of them where the schema is asynchronous. Fails with a 400. */
export type Reader = (raw: RawParams, maxDepth: number) => unknown

const LARGE = 16_384

/** Stands in where a library does not tell a schema's structure. */
const UNTOLD: Shape = { kind: 'any' }

/** Whether params may be given more keys from elsewhere. */
const takesKeys = (json: unknown): json is object | undefined =>
  json === undefined || (typeof json === 'object' && !Array.isArray(json))

/** Counts up to a little past `most`. */
function countOf(char: string, text: string, most: number): number {
  let count = 0
  for (let at = text.indexOf(char); at >= 0 && count <= most; at = text.indexOf(char, at + 1)) count++
  return count
}

function isTooDeep(json: string, maxDepth: number): boolean {
  if (json.length <= maxDepth * 2) return false
  if (countOf('[', json, maxDepth) + countOf('{', json, maxDepth) <= maxDepth) return false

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

/** Whether a library's own wording says that a value is of the wrong type, where a date or bigint may stand. */
function isMistyped({ code, message }: FoundIssue): boolean {
  if (message === 'Invalid input') return code === 'invalid_union'
  return /^Invalid input: expected (date|bigint|-?\d+n)|not instance of Date|must be .*\ba (Date|bigint)\b.*\(was/i.test(
    message,
  )
}

function withFiles(json: unknown, files: Attached[]): unknown {
  try {
    return attach(json, files)
  } catch (error) {
    throw new RpcError(400, `The params cannot be read: ${(error as Error).message}`)
  }
}

export function createReader(schema: Schema): Reader {
  const validate = validatorOf(schema)
  const shape = shapeOf(schema, 'unprocessed') ?? UNTOLD
  const hints = hintsOf(shape)
  const read = hints && readerOfLeaves(shape)
  const readBytes = createBytesReader(shape)
  const objects = objectsOf(shape)
  const mayBeAbsent =
    shape !== UNTOLD &&
    (!objects.length || hasLiteral(shape, undefined) || (isZod(schema) && schema._zod.optin !== undefined))
  /** The params as callers are told of them, which is what lies behind a `z.preprocess`. */
  const described = (): Shape => (isZod(schema) ? fromZod.input(schema) : shape)

  /** The texts that give params: those of a form, of a query, or of one beside a form or `json`. */
  function textsOf({ form, query, beside, path }: RawParams, json: unknown): Texts | undefined {
    const own = form?.texts ?? (query === undefined ? undefined : parseQuery(query))
    if (!beside || shape === UNTOLD || json === null || !takesKeys(json)) return own
    const keys = form ? [...form.texts.keys(), ...form.files.keys()] : Object.keys(json ?? {})
    const added = textsBeside(objectsOf(described()), beside, keys, Object.keys(path ?? {}))
    return added.size ? new Map([...added, ...(own ?? [])]) : own
  }

  /** `json` is what the body gave, if it is no form. */
  function withTexts({ form, path = {} }: RawParams, json: unknown, texts: Texts, maxDepth: number): unknown {
    const files = form?.files ?? new Map()
    const whole = texts.get(JSON_PARAMS)
    if (whole) {
      if (files.size) throw refusal(JSON_PARAMS, 'It cannot stand beside a file. Give each param a field of its own')
      const params = parseJson(whole[0], maxDepth)
      checkBeside(described(), texts, params)
      return params
    }
    if (!texts.size && !files.size && mayBeAbsent) return undefined
    const inPath = Object.keys(path)
    if (form) {
      const reading = { parseJson: (text: string) => parseJson(text, maxDepth), levels: maxDepth - 1, inPath }
      return readForm(shape, { texts, files }, reading)
    }
    if (!json) checkSpelling(objects, texts, inPath)
    return { ...(json ?? emptyArraysOf(objects)), ...readTexts(shape, texts) }
  }

  function withPath(json: unknown, path: Record<string, string>): unknown {
    if (!takesKeys(json)) return json
    return {
      ...json,
      ...readTexts(shape, new Map(Object.entries(path).map(([key, text]) => [key, [decodeComponent(text)]]))),
    }
  }

  /** A library can only say that it expected a date and got a string. This says what was wrong with the string. */
  function refuse(json: unknown, found: readonly SchemaIssue[]): RpcError {
    const issues = findIssues(found)
    const valueAt = ({ path }: FoundIssue): unknown =>
      path.reduce((node, key) => (node as Record<string, unknown> | undefined)?.[key], json)
    const mistyped = new Set(issues.filter(isMistyped).map(valueAt))
    const expected = new Map<unknown, string>()
    revive(json, hints ?? [], (leaf, value) => {
      if (mistyped.has(value) && /^(string|number)$/.test(typeof value)) expected.set(value, EXPECTED[leaf])
      return value
    })
    return invalid(
      'params',
      issues.map((issue) => ({
        path: issue.path,
        message: (isMistyped(issue) && expected.get(valueAt(issue))) || issue.message,
      })),
    )
  }

  function accept(json: unknown, verdict: Verdict): unknown {
    if (verdict.issues) throw refuse(json, verdict.issues)
    return verdict.value
  }

  return (raw, maxDepth) => {
    const { body, files, form, query, path } = raw
    let json = form || query !== undefined ? undefined : parseJson(body, maxDepth)
    const texts = textsOf(raw, json)
    if (texts) json = withTexts(raw, json, texts, maxDepth)
    const isText = !!texts && !texts.has(JSON_PARAMS)
    const hasPathKeys = !!path && Object.keys(path).length > 0
    if (hasPathKeys) json = withPath(json, path)
    if (json === undefined && !mayBeAbsent) json = {}
    if (hints) json = revive(json, hints, read)
    if (files) json = withFiles(json, files)
    if (readBytes) json = readBytes(json)
    const isLarge = !!form || (query ?? body ?? '').length > LARGE
    const verdict = validate(json, isLarge, isText || hasPathKeys ? restoreText : restoreJson)
    return verdict instanceof Promise ? verdict.then((settled) => accept(json, settled)) : accept(json, verdict)
  }
}
