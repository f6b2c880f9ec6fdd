import { RpcError } from '../../messages/error.ts'
import { isPlain } from '../../messages/json.ts'
import { JSON_PARAMS } from '../../messages/names.ts'
import { clip } from '../../messages/text.ts'
import { readExactly } from '../hints/leaves.ts'
import { leafOf } from '../hints/unions.ts'
import {
  alternativesOf,
  flatten,
  has,
  itemsOf,
  type ObjectShape,
  objectsOf,
  type Shape,
  takesText,
} from '../shapes/shape.ts'
import { invalid } from '../validation/issues.ts'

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

export function append<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  if (!lists.has(key)) lists.set(key, [])
  lists.get(key)?.push(item)
}

/** `URLSearchParams` would put U+FFFD for a bad escape. */
export function parseQuery(query: string): Texts {
  const texts: Texts = new Map()
  for (const pair of query.replaceAll('+', ' ').split('&')) {
    if (!pair) continue
    const [name = '', ...value] = pair.split('=')
    append(texts, decodeComponent(name), decodeComponent(value.join('=')))
  }
  return texts
}

/** A text that fits none of the shapes stays text, for the schema to refuse. */
function readText(shapes: Shape[], text: string): unknown {
  const literals = shapes.flatMap((shape) => (shape.kind === 'literal' ? shape.values : []))
  if (text === 'null' && literals.includes(null)) return null
  if (has(shapes, 'string') || literals.includes(text)) return text
  if (has(shapes, 'number') && NUMBER.test(text)) return Number(text)
  if (has(shapes, 'boolean') && /^(true|false)$/i.test(text)) return /^t/i.test(text)
  return literals.find((value) => value !== undefined && `${value}` === text) ?? text
}

/** Whether JSON would have this text for a value of the shape. */
function standsFor(shape: Shape, text: string): boolean {
  const leaf = leafOf(shape)
  return (!!leaf && readExactly(leaf, text) !== text) || takesText(shape, text)
}

/** One text is a list of one only where nothing else can be meant, or where its key says so. */
export function readField(shapes: Shape[], texts: string[], isList = texts.length > 1): unknown {
  if (!isList) {
    const value = readText(shapes, texts[0] as string)
    if (!has(shapes, 'array') || typeof value !== 'string' || shapes.some((shape) => standsFor(shape, value)))
      return value
  }
  return texts.map((text, at) => readText(flatten(itemsOf(shapes, at)), text))
}

export const refusal = (key: string, message: string): RpcError =>
  invalid('params', [{ path: [clip(key, 64)], message }])

/** The field that a key is for, as `ids[]` and `filter.name` are for `ids` and `filter`, if the params declare it. */
export function fieldOf(objects: ObjectShape[], key: string): string | undefined {
  return [key, key.replace(/[.[].*/s, '')].find((name) => objects.some(({ fields }) => fields.has(name)))
}

export interface Gathered<Item> {
  items: Item[]
  isList: boolean
}

/** Gathers `ids[]=1` and `ids[0]=1` under `ids`. Any other key within a field is refused, not left out. */
export function gather<Item>(objects: ObjectShape[], texts: Map<string, Item[]>): Map<string, Gathered<Item>> {
  const gathered = new Map<string, Gathered<Item>>()
  for (const [key, values] of texts) {
    const name = fieldOf(objects, key) ?? key
    const known = gathered.get(name)
    const items = known?.items ?? []
    const index = key.slice(name.length)
    const isNext = index === `[${items.length}]` && values.length === 1 && known?.isList !== false
    if (!isNext && (known || (index && index !== '[]'))) {
      throw refusal(
        name,
        `"${clip(key, 64)}" cannot be read. Repeat the key for a list, or send all params as JSON in ${JSON_PARAMS}`,
      )
    }
    for (const value of values) items.push(value)
    gathered.set(name, { items, isList: !!index || values.length > 1 })
  }
  return gathered
}

/** The objects that say what the keys are. In a union, a tag picks them. */
export function membersOf(root: Shape, textOf: (key: string) => unknown): ObjectShape[] {
  const objects = objectsOf(root)
  const fitting = objects.filter(({ fields }) =>
    [...fields].every(([key, { shape }]) => {
      const text = textOf(key)
      if (typeof text !== 'string' || shape.kind !== 'literal') return true
      return shape.values.some((value) => `${value}` === text || (value === true && text === 'on'))
    }),
  )
  return fitting.length ? fitting : objects
}

/** The shapes that the value of a key can have. */
export function shapesByKey(root: Shape, textOf: (key: string) => unknown): (key: string) => Shape[] {
  const members = membersOf(root, textOf)
  const isIntersection = has(alternativesOf(root), 'all')
  return (key) => {
    // There a key must also fit the part that declares it, whatever the others let pass.
    const isDeclared = isIntersection && members.some(({ fields }) => fields.has(key))
    return flatten(members.flatMap(({ fields, rest }) => fields.get(key)?.shape ?? (isDeclared ? [] : (rest ?? []))))
  }
}

/** Reads each text as the type that `root` gives its key. Dates and bigints stay strings, as they are in JSON. */
export function readTexts(root: Shape, texts: Texts): Record<string, unknown> {
  const shapesOf = shapesByKey(root, (key) => texts.get(key)?.[0])
  const gathered = [...gather(objectsOf(root), texts)]
  return Object.fromEntries(gathered.map(([key, { items, isList }]) => [key, readField(shapesOf(key), items, isList)]))
}

const isTexts = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === 'string')

/** Reads the texts that a `z.preprocess` has left as they were. */
export function readLate(shape: Shape, value: unknown): unknown {
  function read(shapes: Shape[], part: unknown): unknown {
    if (isTexts(part)) return readField(shapes, part, true)
    return typeof part === 'string' && !shapes.some((one) => standsFor(one, part)) ? readField(shapes, [part]) : part
  }
  if (typeof value !== 'object' || !value || !isPlain(value)) return read(flatten([shape]), value)
  const shapesOf = shapesByKey(shape, (key) => value[key as never])
  const fields = Object.entries(value).map(([key, part]) => {
    const name = fieldOf(objectsOf(shape), key) ?? key
    if (name !== key) throw refusal(name, `"${clip(key, 64)}" cannot be read. Repeat the key for a list`)
    return [key, read(shapesOf(key), part)]
  })
  return Object.fromEntries(fields)
}

/** Keys beside `$json` are not read, so one for a declared field must say the same, as those that a client writes do. */
export function checkBeside(root: Shape, texts: Texts, json: unknown): void {
  const objects = objectsOf(root)
  for (const [key, values] of texts) {
    if (key === JSON_PARAMS && values.length > 1) throw refusal(key, 'It is given more than once')
    const name = key === JSON_PARAMS ? undefined : fieldOf(objects, key)
    if (name === undefined) continue
    const given = [Object.hasOwn(json ?? {}, key) ? (json as never)[key] : []].flat()
    // Those of a `baseUrl` come first.
    const last = values.slice(-given.length)
    const agrees =
      given.length === last.length && given.every((item, at) => typeof item !== 'object' && `${item}` === last[at])
    if (!agrees)
      throw refusal(name, `The query has it beside ${JSON_PARAMS}, which says otherwise. Give it in one place`)
  }
}

/** A query string cannot spell an empty array, so a required array that it lacks is one. */
export function emptyArraysOf(objects: ObjectShape[]): Record<string, unknown> {
  const fields = objects.length === 1 ? objects.flatMap((object) => [...object.fields]) : []
  const arrays = fields.filter(([, { shape, optional }]) => !optional && shape.kind === 'array')
  return Object.fromEntries(arrays.map(([key]) => [key, []]))
}
