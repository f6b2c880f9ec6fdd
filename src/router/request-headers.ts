import { checkHeader } from '../messages/headers.ts'
import { revive } from '../messages/hint.ts'
import { hintsOf } from '../schema/hints/hints.ts'
import { readExactly } from '../schema/hints/leaves.ts'
import { alternativesOf, has, objectsOf } from '../schema/shapes/shape.ts'
import { shapeOf } from '../schema/shapes/shape-of.ts'
import { isSchema, type Schema, type Verdict } from '../schema/standard.ts'
import { invalid, issuesOf } from '../schema/validation/issues.ts'
import { validatorOf } from '../schema/validation/validator.ts'
import { readTexts, type Texts } from '../schema/values/query.ts'

/** Returns a call's validated headers, or a promise of them where the schema is asynchronous. Fails with a 400. */
export type HeadersReader = (call: { header(name: string): string | undefined }) => unknown

function accept(verdict: Verdict): unknown {
  if (verdict.issues) throw invalid('headers', issuesOf(verdict.issues))
  return verdict.value
}

const itemsOf = (list: string): string[] => list.split(',').flatMap((item) => item.trim() || [])

/** The schema sees only the headers that it names, since every transport and proxy adds some of its own. */
export function createHeadersReader(schema: Schema): HeadersReader {
  const shape = isSchema(schema) ? shapeOf(schema, 'input') : undefined
  const objects = shape ? objectsOf(shape) : []
  const fields = objects.flatMap((object) => [...object.fields])
  if (!shape || !objects.length || objects.some(({ fields, rest }) => rest && !fields.size)) {
    throw new TypeError('headers takes an object that names each header, from Zod or with Standard JSON Schema')
  }
  const wanted = fields.map(([key, field]) => {
    checkHeader(key, '')
    return { key, name: key.toLowerCase(), isList: has(alternativesOf(field.shape), 'array') }
  })
  const validate = validatorOf(schema)
  const hints = hintsOf(shape)

  return (call) => {
    const texts: Texts = new Map()
    for (const { key, name, isList } of wanted) {
      const value = call.header(name)
      if (value !== undefined) texts.set(key, isList ? itemsOf(value) : [value])
    }
    const verdict = validate(revive(readTexts(shape, texts), hints ?? [], readExactly))
    return verdict instanceof Promise ? verdict.then(accept) : accept(verdict)
  }
}
