import * as zod from 'zod/v4/core'
import english from 'zod/v4/locales/en.js'
import { isZod } from '../shapes/from-zod.ts'
import type { Schema, Verdict } from '../standard.ts'
import type { RunContext } from './first-fault.ts'
import { MAX_ISSUES } from './issues.ts'
import { validateLarge } from './other-libraries.ts'
import { runnerOf } from './zod-runner.ts'

/** Runs each transform and refinement once. Of a value that `isLarge`, only the first fault is worth finding. */
export type Validator = (
  value: unknown,
  isLarge?: boolean,
  restore?: RunContext['restore'],
) => Verdict | Promise<Verdict>

const { localeError: inEnglish } = /* @__PURE__ */ english()

/** `zod/mini` sets no language, and bundlers drop the one of early Zod 4. Every issue would then be "Invalid input". */
function error(issue: zod.$ZodRawIssue): ReturnType<zod.$ZodErrorMap> {
  const { customError, localeError } = zod.config()
  return localeError ? undefined : (customError?.(issue) ?? inEnglish(issue))
}

/** Words a few issues, where `safeParse` would word every one, however many there are. */
function judge({ value, issues }: zod.ParsePayload): Verdict {
  if (!issues.length) return { value }
  return { issues: issues.slice(0, MAX_ISSUES).map((raw) => zod.util.finalizeIssue(raw, { error }, zod.config())) }
}

export function validatorOf(schema: Schema): Validator {
  if (!isZod(schema)) {
    return (value, isLarge) => (isLarge ? validateLarge(schema, value) : schema['~standard'].validate(value))
  }
  const run = runnerOf(schema)
  return (value, isLarge, restore) => {
    const search = isLarge ? { begun: 0 } : undefined
    // A union's issues keep their input, which tells a field that is wrong from one that is missing.
    const result = run({ value, issues: [] }, { async: true, reportInput: true, error, restore, search })
    return result instanceof Promise ? result.then(judge) : judge(result)
  }
}
