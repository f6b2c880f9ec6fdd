// Zod collects an issue for every bad part of a value, and starts every asynchronous check at once. For a million parts,
// either is more memory than a Worker has. These wrap its containers and their parts, and act only on a large value.
import type { $ZodRawIssue, $ZodType, ParseContextInternal, ParsePayload } from 'zod/v4/core'

export type Result = ParsePayload | Promise<ParsePayload>
export type Run = (payload: ParsePayload, context: RunContext) => Result

export interface RunContext extends ParseContextInternal {
  /** Turns what a `z.preprocess` returned into the types of the schema behind it. */
  restore?: ((schema: $ZodType, value: unknown) => unknown) | undefined
  /** Only for a large value. */
  search?: Search | undefined
}

export interface Search {
  /** How many parts have been begun. */
  begun: number
  /** An intersection forgives a key that only one of its sides refuses, so such a key is then no certain fault. */
  hasIntersection?: boolean
  container?: Container | undefined
}

/** One array or object that is being read. */
interface Container {
  payload: ParsePayload
  state: 'sound' | 'faulty' | 'abandoned'
  begunBefore: number
  pending?: Promise<ParsePayload>
}

/** About how many parts of one container are checked at once. */
export const AT_ONCE = 1000

/** The message of an issue that only says that the rest was skipped, which keeps refinements away from that rest. */
export const SKIPPED = '~skipped'
export const skipped = (): $ZodRawIssue => ({ code: 'custom', message: SKIPPED, input: undefined, continue: false })

export const asContainer =
  (run: Run): Run =>
  (payload, context) => {
    const { search } = context
    if (!search) return run(payload, context)
    const outer = search.container
    search.container = { payload, state: 'sound', begunBefore: search.begun }
    const result = run(payload, context)
    search.container = outer
    return result
  }

/** An item or a field, which is skipped once an earlier one has failed. */
export function asPart(run: Run): Run {
  function begin(payload: ParsePayload, context: RunContext, container: Container): Result {
    if (container.state === 'faulty') {
      container.state = 'abandoned'
      payload.issues.push(skipped())
    }
    if (container.state === 'abandoned') return payload
    const note = (result: ParsePayload): ParsePayload => {
      if (result.issues.length && container.state === 'sound') container.state = 'faulty'
      return result
    }
    const result = run(payload, context)
    return result instanceof Promise ? result.then(note) : note(result)
  }

  return (payload, context) => {
    const { search } = context
    // Zod ignores the issues of an optional field that is absent.
    if (!search?.container || payload.value === undefined) return run(payload, context)
    const { container } = search
    const isCrowded = search.begun++ - container.begunBefore > AT_ONCE
    const result =
      isCrowded && container.pending
        ? container.pending.then(() => begin(payload, context, container))
        : begin(payload, context, container)
    if (result instanceof Promise) container.pending = result
    return result
  }
}

/** A record's key. Whether a bad one is a fault is the record's to say, so this looks at the record's own issues. */
export const asKey =
  (run: Run): Run =>
  (payload, context) => {
    const { container, hasIntersection } = context.search ?? {}
    if (container?.state === 'sound' && container.payload.issues.length && !hasIntersection) container.state = 'faulty'
    return container && container.state !== 'sound' ? payload : run(payload, context)
  }
