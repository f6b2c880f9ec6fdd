import { isError } from '../messages/error.ts'
import { deliberateCodeOf } from './failure.ts'

/** The error has no class or code. The second wording is that of the budget for Cloudflare's own services. */
const SPENT = /too many (subrequests|api requests by single worker invocation)/i

/** Bounds the search, since causes can form a circle. */
const MOST_CAUSES = 32

/** Whether an error, or any behind it, says that the Worker's invocation can make no more subrequests. */
export function isOutOfSubrequests(error: unknown): boolean {
  const errors = [error]
  try {
    for (const next of errors) {
      // The message of an error that is meant for the caller may quote the caller.
      const text = isError(next) && deliberateCodeOf(next) === undefined ? next.message : next
      if (typeof text === 'string' && SPENT.test(text)) return true
      if (!isError(next) || errors.length > MOST_CAUSES) continue
      errors.push(next.cause)
      if (next instanceof AggregateError) errors.push(...next.errors.slice(0, MOST_CAUSES))
    }
  } catch {
    // Anything can be thrown, also an object that throws when it is read.
  }
  return false
}
