import { valueFor } from '../../messages/files/attached.ts'
import { clip } from '../../messages/text.ts'
import { type Shape, takesText } from '../shapes/shape.ts'
import { invalidParams } from '../validation/issues.ts'
import { bytesKindIn } from './bytes.ts'
import { emptyArraysOf, flatten, membersOf, readTexts, shapesByKey, type Texts } from './query.ts'

export interface FormFile {
  name: string
  type: string
  content: Uint8Array
}

/** The fields of an HTML form, or of one that a program sends as a browser would. */
export interface Form {
  texts: Texts
  files: Map<string, FormFile[]>
}

const has = (shapes: Shape[], kinds: RegExp): boolean => shapes.some(({ kind }) => kinds.test(kind))

const withItems = (shapes: Shape[]): Shape[] =>
  flatten(
    shapes.flatMap((shape) =>
      shape.kind === 'array' ? [...shape.leading, ...(shape.rest ? [shape.rest] : [])] : shape,
    ),
  )

function filesFor(key: string, shapes: Shape[], files: FormFile[], isList: boolean): unknown {
  const kind = bytesKindIn(withItems(shapes)) ?? 'file'
  const values = files.map(({ content, ...label }) => valueFor({ ...label, kind }, content))
  if (!shapes.length && /[.[]/.test(key)) {
    throw invalidParams([
      { path: [clip(key, 64)], message: 'A form can have a file only in a field of the params themselves' },
    ])
  }
  return isList || values.length > 1 || (has(shapes, /^array$/) && !bytesKindIn(shapes)) ? values : values[0]
}

/** Reads a form's fields as a query's are read, and mends what browsers do to blanks and checkboxes. */
export function readForm(root: Shape | undefined, form: Form, parseJson: (text: string) => unknown): unknown {
  const textOf = (key: string): string | undefined => form.texts.get(key)?.[0]
  const objects = membersOf(root, textOf)
  const shapesOf = shapesByKey(root, textOf)
  const texts: Texts = new Map()
  const values = new Map<string, unknown>(Object.entries(emptyArraysOf(objects)))

  // A checkbox that is not ticked sends nothing.
  for (const [key, { shape, optional }] of objects.length === 1 ? (objects[0]?.fields ?? []) : []) {
    if (!optional && shape.kind === 'boolean') values.set(key, false)
  }
  for (const [key, given] of form.texts) {
    const shapes = shapesOf(key)
    const [text = ''] = given
    if (given.length > 1 || !shapes.length || withItems(shapes).some((shape) => takesText(shape, text)))
      texts.set(key, given)
    else if (text === 'on' && has(shapes, /^boolean$/)) values.set(key, true)
    else if (/^\s*[[{]/.test(text) && has(shapes, /^(object|array)$/)) values.set(key, parseJson(text))
    else if (text) texts.set(key, given)
  }
  for (const [key, value] of Object.entries(readTexts(root, texts))) values.set(key, value)

  for (const [field, files] of form.files) {
    const key = field.replace(/\[\]$/, '')
    if (texts.has(field) || (key !== field && form.files.has(key))) {
      throw invalidParams([{ path: [clip(key, 64)], message: 'The form has it in two ways. Give it in one' }])
    }
    values.set(key, filesFor(key, shapesOf(key), files, key !== field))
  }
  return Object.fromEntries(values)
}
