import type { Trial, Way } from '../trial.ts'

export interface Load {
  name: string
  /** At full scale. */
  size: number
  /** Whether it has the same connections at any size, so that its heap must be flat while they are open too. */
  steady: boolean
  /** Whether it ends with streams that are open and have been sent much, none of which may stay in the heap. */
  idles?: boolean
  /** `scale` is the same at each size. */
  run(trial: Trial, size: number, scale: number): Promise<unknown>
}

export const times = <T>(count: number, make: (at: number) => T): T[] =>
  Array.from({ length: count }, (_, at) => make(at))

export const nameOf = (way: Way): string => (way === 'http' ? 'SSE' : `${way} socket`)

/** A stream gives up after three failures before its start, and cuts can cause that many. */
export const PATIENT = { retry: 100 }

/** Opens connections a hundred at a time, which a listening socket's backlog holds. */
export async function inBatches<T>(count: number, open: (at: number) => Promise<T>): Promise<T[]> {
  const opened: T[] = []
  for (let from = 0; from < count; from += 100) {
    opened.push(...(await Promise.all(times(Math.min(100, count - from), (at) => open(from + at)))))
  }
  return opened
}
