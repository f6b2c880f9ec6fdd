import type { $ZodRawIssue, $ZodType } from 'zod/v4/core'
import { alternativesOf, type Shape } from '../shapes/shape.ts'

/**
 * The issues of the first invalid part of a value, found from the leaves up. Zod itself collects the issues of every
 * part, which for a million bad items is more memory than a Worker has.
 */
export function firstFault(shape: Shape, value: unknown): $ZodRawIssue[] {
  if (typeof value === 'object' && value) {
    const kind = Array.isArray(value) ? 'array' : 'object'
    const fitting = alternativesOf(shape).filter((option) => option.kind === kind && hasTagOf(option, value))
    const [only] = fitting.length === 1 ? fitting : []
    for (const key of !only ? [] : Array.isArray(value) ? value.keys() : Object.keys(value)) {
      const part =
        only?.kind === 'array'
          ? (only.leading[key as number] ?? only.rest)
          : only?.kind === 'object' && (only.fields.get(key as string)?.shape ?? only.rest)
      const issues = part ? firstFault(part, value[key as never]) : []
      if (issues.length) return issues.map((issue) => ({ ...issue, path: [key, ...(issue.path ?? [])] }))
    }
  }
  const result = (shape.source as $ZodType)._zod.run({ value, issues: [] }, { async: false })
  return result instanceof Promise ? [] : result.issues
}

function hasTagOf(shape: Shape, value: object): boolean {
  if (shape.kind !== 'object') return true
  return [...shape.fields].every(
    ([key, field]) => field.shape.kind !== 'literal' || field.shape.values.includes(value[key as never]),
  )
}
