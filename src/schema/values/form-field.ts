import { valueFor } from '../../messages/bytes/attached.ts'
import { type Field, flatten, has, hasLiteral, itemsOf, type Shape, takesText } from '../shapes/shape.ts'
import { emptyValueOf, mayBeEmpty, takesBlank } from './blanks.ts'
import { bytesKindIn } from './bytes.ts'
import { type Gathered, readField, refusal } from './query.ts'

export interface FormFile {
  name: string
  type: string
  content: Uint8Array
  /** What it says, where its sender may have meant a text: some clients label every part as a file. */
  text?: string | undefined
}

export type Given = string | FormFile
export type ParseJson = (text: string) => unknown

/** What one key of a form is read for. */
export interface Target {
  name: string
  /** One for each object that may have the key. */
  fields: Field[]
  /** The shapes that its value can have. */
  shapes: Shape[]
}

/** What an input says, unless it can only be a file. */
export const textIn = (given: Given | undefined): string | undefined =>
  typeof given === 'string' ? given : given?.text

const TICKED = /^(on|true|yes|1)$/i
const UNTICKED = /^(off|false|no|0)$/i

export const withItems = (shapes: Shape[]): Shape[] => [...shapes, ...flatten(itemsOf(shapes, 0))]

const takes = (shapes: Shape[], text: string): boolean => shapes.some((shape) => takesText(shape, text))

const takesTick = (shapes: Shape[]): boolean => has(shapes, 'boolean') || shapes.some((one) => hasLiteral(one, true))

/** Spells what an input sends as a query would have it. */
function respell(shapes: Shape[], text: string): string {
  if (takes(shapes, text)) return text
  if (has(shapes, 'number') && /^-?\.?\d/.test(text)) return text.replace(/^(-?)\./, '$10.')
  const isLiteral = shapes.some((shape) => hasLiteral(shape, Number(text)))
  if (takesTick(shapes) && !isLiteral && (TICKED.test(text) || UNTICKED.test(text))) return `${TICKED.test(text)}`
  // A day or a month is its first moment in UTC, as it is in the input's own `valueAsDate`.
  const [, month, day = '-01'] = /^(\d{4}-\d\d)(-\d\d)?$/.exec(text) ?? []
  return month && has(shapes, 'date') ? `${month}${day}T00:00:00Z` : text
}

function isJsonFor(shapes: Shape[], text: string): boolean {
  const start = /^\s*([[{])/.exec(text)?.[1]
  return !!start && has(shapes, start === '[' ? 'array' : 'object') && !takes(withItems(shapes), text)
}

const readOne = (shapes: Shape[], text: string, parseJson: ParseJson): unknown =>
  isJsonFor(shapes, text) ? parseJson(text) : readField(shapes, [respell(shapes, text)])

type Formatted = { format?: string | null }
const isEmail = ({ source }: Shape): boolean => (source as Formatted | undefined)?.format === 'email'

/** A blank that is no value of an item is `null`, or else no item. In a tuple it keeps its place. */
function readList(shapes: Shape[], given: string[], parseJson: ParseJson): unknown[] {
  const isTuple = shapes.some((shape) => shape.kind === 'array' && shape.leading.length)
  const firsts = flatten(itemsOf(shapes, 0))
  // An email input with `multiple` joins its addresses with commas.
  const texts =
    firsts.length && firsts.every(isEmail) ? given.flatMap((text) => text.split(',').map((one) => one.trim())) : given
  return texts.flatMap((text, at) => {
    const items = itemsOf(shapes, at)
    if (text || !items.length || items.some(takesBlank)) return [readOne(flatten(items), text, parseJson)]
    if (items.some((item) => hasLiteral(item, null))) return [null]
    return isTuple ? [text] : []
  })
}

function readFiles({ name, shapes }: Target, given: Given[], isList: boolean): unknown {
  const files = given.filter((item) => typeof item !== 'string')
  if (given.some((item) => item && typeof item === 'string')) {
    throw refusal(name, 'The form has it in two ways. Give it in one')
  }
  const kind = bytesKindIn(withItems(shapes)) ?? 'file'
  const values = files.map(({ content, name, type }) => valueFor({ name, type, kind }, content))
  const isOne = bytesKindIn(shapes) || !has(shapes, 'array')
  return values.length === 1 && isOne && (!isList || given.length > 1) ? values[0] : values
}

/** A part that may be a text is one where no file is taken. A schema that takes anything takes a file that has a name. */
function meant(name: string, shapes: Shape[], item: Given): Given {
  if (typeof item === 'string' || bytesKindIn(shapes)) return item
  if (item.text === undefined) {
    if (!item.name && has(shapes, 'string')) throw refusal(name, 'The text cannot be read as UTF-8: send UTF-8')
    return item
  }
  return item.name && (!shapes.length || has(shapes, 'any') || has(shapes, 'opaque')) ? item : item.text
}

export const emptyValueFor = ({ fields: [field] }: Target): unknown => field && emptyValueOf(field)

/** Reads what a form has under one name. `undefined` leaves the name out. */
export function readInput(target: Target, { items, isList }: Gathered<Given>, parseJson: ParseJson): unknown {
  const { name, fields, shapes } = target
  const within = withItems(shapes)
  const texts = items.map((item) => meant(name, within, item))
  if (!texts.every((item) => typeof item === 'string')) return readFiles(target, texts, isList)

  const [text = ''] = texts
  const takesList = has(shapes, 'array')
  // A hidden input beside a checkbox gives the value for when that is not ticked.
  const isPair = texts.length === 2 && !takesList && takesTick(shapes)
  if (isPair && texts.some((one) => !one || UNTICKED.test(one))) {
    const values = texts.map((one) => !!one && readOne(shapes, one, parseJson))
    if (values.every((value) => typeof value === 'boolean')) return values.includes(true)
  }
  if (!isList && !text && shapes.length) {
    // A text that is required stays, so that the caller gets the message which the schema has for it.
    if (takes(shapes, '') && fields.some((field) => !mayBeEmpty(field) || takesBlank(field.shape))) return text
    if (!takesList) return emptyValueFor(target)
  } else if (!isList) {
    const value = readOne(shapes, text, parseJson)
    if (!Array.isArray(value) || isJsonFor(shapes, text)) return value
  }
  const list = readList(shapes, texts, parseJson)
  return list.length ? list : emptyValueFor(target)
}
