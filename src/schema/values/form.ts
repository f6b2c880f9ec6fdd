import { RpcError } from '../../messages/error.ts'
import { formsOf } from '../shapes/forms.ts'
import { alternativesOf, type Field, flatten, has, itemsOf, objectsOf, type Shape } from '../shapes/shape.ts'
import { type Issue, invalid } from '../validation/issues.ts'
import { emptyValueOf, mayBeEmpty } from './blanks.ts'
import { bytesKindIn } from './bytes.ts'
import {
  emptyValueFor,
  type FormFile,
  type Given,
  type ParseJson,
  readInput,
  type Target,
  textIn,
  withItems,
} from './form-field.ts'
import { append, fieldOf, gather, membersOf, refusal, shapesByKey, type Texts } from './query.ts'
import { checkSpelling } from './spelling.ts'

/** The fields of an HTML form, or of one that a program sends as a browser would. */
export interface Form {
  texts: Texts
  files: Map<string, FormFile[]>
}

type Inputs = Map<string, Given[]>

interface Reading {
  parseJson: ParseJson
  /** How many more levels may lie within. */
  levels: number
  /** The params that the request's path gives. */
  inPath?: string[]
}

/** The start of `.zip`, `[zip]` or `[0][zip]`, with which a key goes on after the name of a field. */
const STEP = /^(?:\.([^.[]+)|\[([^\]]+)\])/

const unionOf = (members: Shape[]): Shape => ({ kind: 'union', members })

/** Reads inputs such as `address.zip` or `items[0][name]`, whose keys have lost the name of their field. */
function readWithin(target: Target, inputs: Inputs, { parseJson, levels }: Reading): unknown {
  if (levels < 1) throw new RpcError(400, 'The form is nested deeper than maxDepth')
  const { name, shapes, fields } = target
  const isBlank = [...inputs.values()].every((given) => given.every((item) => textIn(item) === ''))
  if (isBlank && fields.some(mayBeEmpty)) return emptyValueFor(target)
  const within = { parseJson, levels: levels - 1 }
  if (has(shapes, 'object')) return readGroup(name, unionOf(fields.map(({ shape }) => shape)), inputs, within)

  // Numbers only order the rows of a list, since a page that removes one leaves a gap.
  const rows = Array.from(inputs.keys(), (key): [string, Field] => {
    const index = /^(0|[1-9]\d{0,8})(?=$|[.[])/.exec(key)?.[0]
    if (!index) throw refusal(name, 'It is a list. Number its rows, as in [0]')
    return [index, { shape: unionOf(itemsOf(shapes, +index)), optional: true }]
  })
  const list: Shape = { kind: 'object', fields: new Map(rows), rest: undefined, strict: false }
  return Object.values(readGroup(name, list, inputs, within))
}

/** As `readObject`, for the object at `name`, with which the path of a refusal then starts. */
function readGroup(name: string, root: Shape, inputs: Inputs, reading: Reading): Record<string, unknown> {
  try {
    return readObject(root, inputs, reading)
  } catch (error) {
    const [issue] = ((error as RpcError).data as { issues: Issue[] } | undefined)?.issues ?? []
    throw issue ? invalid('params', [{ ...issue, path: [name, ...issue.path] }]) : error
  }
}

function readObject(root: Shape, inputs: Inputs, reading: Reading): Record<string, unknown> {
  const textOf = (key: string): string | undefined => textIn(inputs.get(key)?.[0])
  const objects = objectsOf(root)
  const members = membersOf(unionOf(formsOf(root)), textOf)
  const shapesOf = shapesByKey(root, textOf)
  function targetOf(name: string): Target {
    const fields = members.flatMap(
      ({ fields, rest }) => fields.get(name) ?? (rest ? { shape: rest, optional: true } : []),
    )
    return { name, fields, shapes: shapesOf(name) }
  }

  const flat: Inputs = new Map()
  const nested = new Map<string, Inputs>()
  for (const [key, given] of inputs) {
    const name = fieldOf(objects, key) ?? key
    const [step, dotted, bracketed] = STEP.exec(key.slice(name.length)) ?? []
    if (!step || !has(withItems(shapesOf(name)), 'object')) flat.set(key, given)
    else {
      const inner = `${dotted ?? bracketed}${key.slice(name.length + step.length)}`
      const group: Inputs = nested.get(name) ?? new Map()
      nested.set(name, group)
      for (const item of given) append(group, inner, item)
    }
  }

  const values = new Map<string, unknown>()
  for (const [key, gathered] of gather(objects, flat)) {
    if (nested.has(key)) throw refusal(key, 'The form has it in two ways. Give it in one')
    // Where no schema declares a list of files, its key does.
    const name = typeof gathered.items[0] === 'string' ? key : key.replace(/\[\]$/, '')
    gathered.isList ||= name !== key
    values.set(name, readInput(targetOf(name), gathered, reading.parseJson))
  }
  for (const [name, group] of nested) values.set(name, readWithin(targetOf(name), group, reading))
  checkSpelling(objects, inputs, reading.inPath)

  // An unticked box, a choice that is not made and an empty file input send nothing.
  for (const [name, field] of members.length === 1 ? (members[0]?.fields ?? []) : []) {
    if (values.has(name)) continue
    const shapes = alternativesOf(field.shape)
    const isGroup = !field.optional && shapes.length === 1 && has(shapes, 'object')
    values.set(name, isGroup ? readWithin(targetOf(name), new Map(), reading) : emptyValueOf(field))
  }
  return Object.fromEntries([...values].filter(([, value]) => value !== undefined))
}

/** Reads a form's fields as a query's are read, and mends what browsers do to blanks and checkboxes. */
export function readForm(root: Shape, form: Form, reading: Reading): unknown {
  const shapes = flatten([root])
  if (!has(shapes, 'object') && bytesKindIn(withItems(shapes))) {
    // The params are a file or a list of them, whatever the form calls its input.
    const files = [...form.files.values()].flat()
    const items = files.length ? files : [...form.texts.values()].flat().filter(Boolean)
    const fields = [{ shape: root, optional: false }]
    const target = { name: '', fields, shapes }
    return items.length ? readInput(target, { items, isList: false }, reading.parseJson) : emptyValueFor(target)
  }
  const inputs: Inputs = new Map()
  for (const [key, given] of [...form.texts, ...form.files]) for (const item of given) append(inputs, key, item)
  return readObject(root, inputs, reading)
}
