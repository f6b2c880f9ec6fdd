/** One recorded call, with its values as JSON has them. */
export interface Example {
  params?: unknown
  result?: unknown
  /** The first events of a stream. */
  events?: unknown[]
  error?: { code: number; message: string; data?: unknown; declared?: boolean }
}

/** What a recorder gives. It is plain JSON, to be kept in a file. */
export interface Examples {
  /** Of this format: 1. */
  version: number
  procedures: Record<string, Example[]>
}

export const VERSION = 1

/** The examples of one procedure in all of `given`, successes first. */
export function examplesIn(given: Examples | readonly Examples[] = [], name: string): Example[] {
  const found = [given].flat().flatMap((examples) => {
    if (examples?.version !== VERSION || !examples.procedures) {
      throw new TypeError(`examples takes what a recorder gives, in version ${VERSION}: record them again`)
    }
    return Object.hasOwn(examples.procedures, name) ? (examples.procedures[name] as Example[]) : []
  })
  return found.toSorted((a, b) => +!!a.error - +!!b.error)
}
