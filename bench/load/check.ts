/** A deep comparison that costs little beside a call. It takes plain data and dates. */
export function same(actual: unknown, expected: unknown): boolean {
  if (typeof expected !== 'object' || typeof actual !== 'object' || !actual || !expected) return actual === expected
  if (expected instanceof Date) return actual instanceof Date && actual.getTime() === expected.getTime()
  if (Array.isArray(expected)) {
    return Array.isArray(actual) && actual.length === expected.length && expected.every((x, at) => same(actual[at], x))
  }
  let keys = 0
  for (const key in expected) {
    if (!same(actual[key as never], expected[key as never])) return false
    keys++
  }
  for (const _ in actual) keys--
  return keys === 0
}

export function check(actual: unknown, expected: unknown): void {
  if (!same(actual, expected)) throw new Error(`Expected ${JSON.stringify(expected)}, got ${JSON.stringify(actual)}`)
}

export async function checkRefused(work: PromiseLike<unknown>, what: string): Promise<void> {
  try {
    await work
  } catch {
    return
  }
  throw new Error(`The server accepted ${what}`)
}
