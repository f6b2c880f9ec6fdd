// Zod holds a promise for each part of a container until all have settled, so a long one is read a slice at a time.
import type { $ZodRawIssue, ParsePayload } from 'zod/v4/core'
import { isPlain } from '../../messages/json.ts'
import { AT_ONCE, type Result, type Run, type RunContext, skipped } from './first-fault.ts'
import type { Def } from './zod-defs.ts'

/** The parts of a container that its schema does not list one by one: an object's other keys, a tuple's rest. */
interface Unlisted {
  count: number
  sliceAt(from: number): unknown
  /** Adds what was made of a slice to `output`. */
  add(slice: unknown): void
  /** The container's own key for a key in the slice at `from`. */
  keyOf(key: unknown, from: number): unknown
  /** Starts with the listed parts, as they came. */
  output: unknown
}

function itemsOf(list: unknown[], listed: number): Unlisted {
  const output = list.slice(0, listed)
  return {
    output,
    count: list.length - listed,
    sliceAt: (from) => list.slice(listed + from, listed + from + AT_ONCE),
    add: (slice) => output.push(...(slice as unknown[])),
    keyOf: (at, from) => listed + from + (at as number),
  }
}

function fieldsOf(object: Record<string, unknown>, listed: object): Unlisted {
  const pick = (keys: string[]): object => Object.fromEntries(keys.map((key) => [key, object[key]]))
  const keys = Object.keys(object).filter((key) => !Object.hasOwn(listed, key))
  const output = pick(Object.keys(listed).filter((key) => Object.hasOwn(object, key)))
  return {
    output,
    count: keys.length,
    sliceAt: (from) => pick(keys.slice(from, from + AT_ONCE)),
    add: (slice) => Object.assign(output, slice),
    keyOf: (key) => key,
  }
}

function unlistedOf(value: unknown, def: Def, { search }: RunContext): Unlisted | undefined {
  // Zod puts every item of a tuple's rest that had to wait in the last place, so that rest is always read apart.
  if (def.type === 'tuple') return Array.isArray(value) ? itemsOf(value, (def.items as unknown[]).length) : undefined
  if (!search || typeof value !== 'object' || !value) return undefined
  if (def.type === 'array') {
    const limits = (def.checks ?? []).map(({ _zod: { def } }) => (def.maximum ?? def.length ?? Infinity) as number)
    // Zod refuses a list that is too long before it looks at any item.
    const isLong = Array.isArray(value) && value.length > AT_ONCE && value.length <= Math.min(...limits)
    return isLong ? itemsOf(value, 0) : undefined
  }
  const mayBeForgiven = def.type === 'record' && search.hasIntersection
  return isPlain(value) && !mayBeForgiven && Object.keys(value).length > AT_ONCE
    ? fieldsOf(value as never, def.shape ?? {})
    : undefined
}

/** Three ways to run one container: all of it, only a slice of its unlisted parts, and all but those. */
interface Runs {
  all: Run
  slice: Run
  others: Run
}

export const inSlices =
  (def: Def, runs: Runs): Run =>
  (payload, context) => {
    const unlisted = unlistedOf(payload.value, def, context)
    if (!unlisted) return runs.all(payload, context)
    const { count, output, sliceAt, add, keyOf } = unlisted

    function take({ value, issues }: ParsePayload, from: number): boolean {
      add(value)
      for (const { path: [key, ...inner] = [], ...issue } of issues) {
        payload.issues.push({ ...issue, path: [keyOf(key, from), ...inner] } as $ZodRawIssue)
      }
      if (issues.length) payload.issues.push(skipped())
      return !issues.length
    }

    function resume(start: number): Result {
      for (let from = start; from < count; from += AT_ONCE) {
        const result = runs.slice({ value: sliceAt(from), issues: [] }, context)
        if (result instanceof Promise)
          return result.then((done) => (take(done, from) ? resume(from + AT_ONCE) : payload))
        if (!take(result, from)) return payload
      }
      payload.value = output
      return runs.others(payload, context)
    }
    return resume(0)
  }
