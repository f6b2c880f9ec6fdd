// A form cannot leave out a text input, and cannot say that a box is not ticked. The schema says what each means.
import { remembered } from '../remembered.ts'
import { isZod } from '../shapes/from-zod.ts'
import { alternativesOf, type Field, hasLiteral, type Shape, takesText } from '../shapes/shape.ts'
import type { Schema } from '../standard.ts'
import { validatorOf } from '../validation/validator.ts'

/** A check that throws or must wait is taken to be meant for a text that is there. */
function passesBlank(schema: Schema): boolean {
  try {
    const verdict = validatorOf(schema)('')
    if (!(verdict instanceof Promise)) return !verdict.issues
    verdict.catch(() => {})
  } catch {}
  return false
}

/** For a shape that is made from JSON Schema. */
function allowsBlank({ source }: Shape): boolean {
  const { minLength, format, pattern } = (source ?? {}) as { minLength?: number; format?: string; pattern?: string }
  try {
    return !minLength && !format && new RegExp(pattern ?? '').test('')
  } catch {
    // JSON Schema does not keep a pattern's flags.
    return new RegExp(pattern as string, 'u').test('')
  }
}

/** Whether the empty string is a value of a shape. It is remembered, so the app's own checks are asked only once. */
export const takesBlank = /* @__PURE__ */ remembered((shape: Shape): boolean => {
  const { source } = shape
  const texts = alternativesOf(shape, 'all').filter((one) => takesText(one, ''))
  return !!texts.length && (source && isZod(source) ? passesBlank(source) : texts.some(allowsBlank))
})

export const mayBeEmpty = ({ shape, optional }: Field): boolean => optional || hasLiteral(shape, null)

/** The value of a field for which a form has nothing. */
export function emptyValueOf({ shape, optional }: Field): unknown {
  if (optional) return undefined
  if (hasLiteral(shape, null)) return null
  const isOnly = (kind: Shape['kind']): boolean => alternativesOf(shape).every((one) => one.kind === kind)
  if (isOnly('array')) return []
  return isOnly('boolean') ? false : undefined
}
