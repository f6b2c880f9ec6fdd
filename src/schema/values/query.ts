import { RpcError } from '../../messages/error.ts'
import { alternativesOf, type ObjectShape, type Shape } from '../shapes/shape.ts'

/** Texts by key, as in a query string or a path. */
export type Texts = Map<string, string[]>

const NUMBER = /^-?\d+(\.\d+)?(e[-+]?\d+)?$/i

export function decodeComponent(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    throw new RpcError(400, 'The URL has a percent-escape that is not UTF-8')
  }
}

/** `URLSearchParams` would put U+FFFD for a bad escape. */
export function parseQuery(query: string): Texts {
  const texts: Texts = new Map()
  for (const pair of query.replaceAll('+', ' ').split('&')) {
    if (!pair) continue
    const [name = '', ...value] = pair.split('=')
    const key = decodeComponent(name)
    if (!texts.has(key)) texts.set(key, [])
    texts.get(key)?.push(decodeComponent(value.join('=')))
  }
  return texts
}

/** A text that fits none of the shapes stays text, for the schema to refuse. */
function readText(shapes: Shape[], text: string): unknown {
  const has = (kind: Shape['kind']): boolean => shapes.some((shape) => shape.kind === kind)
  const literals = shapes.flatMap((shape) => (shape.kind === 'literal' ? shape.values : []))
  if (text === 'null' && literals.includes(null)) return null
  if (has('string') || literals.includes(text)) return text
  if (has('number') && NUMBER.test(text)) return Number(text)
  if (has('boolean') && /^(true|false)$/.test(text)) return text === 'true'
  return literals.find((value) => value !== undefined && `${value}` === text) ?? text
}

function readField(shapes: Shape[], texts: string[]): unknown {
  const arrays = shapes.filter((shape) => shape.kind === 'array')
  if (texts.length === 1) {
    const value = readText(shapes, texts[0] as string)
    if (!arrays.length || typeof value !== 'string' || shapes.some(({ kind }) => kind === 'string')) return value
  }
  const itemsAt = (at: number): Shape[] => arrays.flatMap(({ leading, rest }) => leading[at] ?? rest ?? [])
  return texts.map((text, at) => readText(flatten(itemsAt(at)), text))
}

const flatten = (shapes: Shape[]): Shape[] => shapes.flatMap((shape) => alternativesOf(shape, 'all'))

/** Reads each text as the type that `objects` give its key. Dates and bigints stay strings, as they are in JSON. */
export function readTexts(objects: ObjectShape[], texts: Texts): Record<string, unknown> {
  // In a union, a tag picks the members that say what the other keys are.
  const fitting = objects.filter(({ fields }) =>
    [...fields].every(([key, { shape }]) => {
      const text = texts.get(key)?.[0]
      return text === undefined || shape.kind !== 'literal' || shape.values.some((value) => `${value}` === text)
    }),
  )
  const shapesOf = (key: string): Shape[] =>
    flatten((fitting.length ? fitting : objects).flatMap(({ fields, rest }) => fields.get(key)?.shape ?? rest ?? []))
  return Object.fromEntries([...texts].map(([key, values]) => [key, readField(shapesOf(key), values)]))
}

/** A query string cannot spell an empty array, so a required array that it lacks is one. */
export function emptyArraysOf(objects: ObjectShape[]): Record<string, unknown> {
  const fields = objects.length === 1 ? objects.flatMap((object) => [...object.fields]) : []
  const arrays = fields.filter(([, { shape, optional }]) => !optional && shape.kind === 'array')
  return Object.fromEntries(arrays.map(([key]) => [key, []]))
}
