import { writeJson } from '../../messages/json.ts'
import { compact } from '../../schema/documents/compact.ts'
import { facetsOf } from '../../schema/documents/facets.ts'
import { type JsonSchema, toJsonSchema } from '../../schema/documents/json-schema.ts'
import { isOptional, presentOf, unionOf } from '../../schema/documents/structure.ts'
import type { Use } from '../../schema/documents/type-names.ts'
import { isObjectShape } from '../../schema/shapes/forms.ts'
import type { Field, ObjectShape, Shape } from '../../schema/shapes/shape.ts'

/** A form of the params as an object that names what keys it can, as a record over an enum can all of its own. */
function namingKeys(form: Shape): ObjectShape {
  if (!isObjectShape(form)) return { kind: 'object', fields: new Map(), rest: form, strict: false }
  const { propertyNames, required } = facetsOf(form).constraints
  const { rest } = form
  if (!rest || !propertyNames?.enum) return form
  const fields = new Map(propertyNames.enum.map((key) => [key, { shape: rest, optional: !required?.includes(key) }]))
  return { kind: 'object', fields, rest: undefined, strict: true }
}

/** One object that takes whatever one of `forms` takes. */
function merge(forms: ObjectShape[]): ObjectShape {
  function fieldOf(key: string): Field {
    const shape = unionOf(forms.flatMap(({ fields, rest }) => fields.get(key)?.shape ?? rest ?? []))
    const optional = forms.some(({ fields }) => !fields.has(key) || isOptional(fields.get(key) as Field))
    return { shape, optional }
  }
  const keys = forms.flatMap(({ fields }) => [...fields.keys()])
  const rests = forms.flatMap(({ rest }) => rest ?? [])
  return {
    kind: 'object',
    fields: new Map(keys.map((key) => [key, fieldOf(key)])),
    rest: rests.length ? unionOf(rests) : undefined,
    strict: forms.every(({ strict }) => strict),
  }
}

/** Such as `- op = "add", text, pinned (optional). Adds a note`. */
function lineOf(form: ObjectShape): string {
  const parts = [...form.fields].map(([key, field]) => {
    const values =
      field.shape.kind === 'literal' ? ` = ${field.shape.values.map((one) => writeJson(one)).join(' or ')}` : ''
    return `${key}${values}${isOptional(field) ? ' (optional)' : ''}`
  })
  if (form.rest) parts.push('any other keys')
  const { description } = facetsOf(form).notes
  return `- ${parts.join(', ') || 'no arguments'}${description ? `. ${description}` : ''}`
}

/**
 * The schema of a tool's arguments, for params that are objects. Some assistants refuse a union at its root, and drop
 * what is not in `properties`, so a union is listed as one object whose description says which arguments go together.
 */
export function argumentsSchemaOf(use: Use): JsonSchema {
  if (!use.shape) return { type: 'object' }
  const present = presentOf(use.shape)
  const forms = present.map(namingKeys)
  const [first, second] = forms
  const schema = toJsonSchema({ ...use, shape: second ? merge(forms) : first })
  const sets = second && ['Give one of these sets of arguments:', ...forms.map(lineOf)].join('\n')
  const { title, description = schema.description } = facetsOf(use.shape).notes
  return compact({
    properties: {},
    ...schema,
    title: title ?? schema.title,
    description: [description, sets].filter(Boolean).join('\n\n') || undefined,
  })
}
