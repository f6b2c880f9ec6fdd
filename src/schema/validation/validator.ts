import * as zod from 'zod/v4/core'
import { isZod } from '../shapes/from-zod.ts'
import type { Shape } from '../shapes/shape.ts'
import type { Schema, SchemaIssue, Verdict } from '../standard.ts'
import { firstFault } from './first-fault.ts'

/** `large` is the shape of a value so large that only its first fault is worth finding. */
export type Validator = (value: unknown, large?: Shape) => Verdict | Promise<Verdict>

export interface Issue {
  path: (string | number)[]
  message: string
}

const MAX_ISSUES = 10
const validators = /* @__PURE__ */ new WeakMap<Schema, Validator>()

/**
 * A parser that answers an invalid value with a symbol. Workers allow generated code only while they start, and Zod
 * compiles neither recursive nor asynchronous schemas, nor any in its early 4.x versions. `z.compile` would also
 * generate a second function, which doubles the start-up.
 */
function compile(schema: zod.$ZodType): ((value: unknown) => unknown) | undefined {
  try {
    return zod.compileFn(schema)
  } catch {
    return undefined
  }
}

/** Runs Zod below `safeParse`, which would word every issue, however many there are. */
function zodValidator(schema: zod.$ZodType): Validator {
  let parse = compile(schema)

  function judge({ value, issues }: zod.ParsePayload): Verdict {
    if (!issues.length) return { value }
    return { issues: issues.slice(0, MAX_ISSUES).map((raw) => zod.util.finalizeIssue(raw, {}, zod.config())) }
  }

  return (value, large) => {
    try {
      const parsed = parse?.(value)
      if (parse && typeof parsed !== 'symbol') return { value: parsed }
      const issues = parse && large ? firstFault(large, value) : []
      if (issues.length) return judge({ value, issues })
    } catch (error) {
      // A refinement that returns a promise without being `async` shows only when it runs.
      if (!(error instanceof zod.$ZodAsyncError)) throw error
      parse = undefined
    }
    const result = schema._zod.run({ value, issues: [] }, { async: true, abortEarly: !!large })
    return result instanceof Promise ? result.then(judge) : judge(result)
  }
}

export function validatorOf(schema: Schema): Validator {
  const validator: Validator =
    validators.get(schema) ?? (isZod(schema) ? zodValidator(schema) : (value) => schema['~standard'].validate(value))
  validators.set(schema, validator)
  return validator
}

/** Shortens text that may quote the input. */
export function clip(text: string, length = 200): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text
}

/** The first few issues, in one form for every library. */
export function issuesOf(issues: readonly SchemaIssue[]): Issue[] {
  return Array.from({ length: Math.min(issues.length, MAX_ISSUES) }, (_, at) => {
    const { message, path = [] } = issues[at] as SchemaIssue
    const keys = Array.from(path, (step) => (typeof step === 'object' ? step.key : step))
    return { path: keys.map((key) => (typeof key === 'number' ? key : clip(String(key), 64))), message: clip(message) }
  })
}

export function summarize(issues: Issue[]): string {
  return issues.map(({ path, message }) => (path.length ? `${clip(path.join('.'))}: ${message}` : message)).join('; ')
}
