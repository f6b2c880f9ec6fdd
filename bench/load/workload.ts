import type { CallName, StreamName } from '../api/values.ts'
import type { Transport } from '../contenders/index.ts'

export interface FanOut {
  kind: 'topic' | 'room'
  subscribers: number
  inFlight: number
}

export type Task =
  | { kind: 'calls'; name: CallName; inFlight: number }
  | { kind: 'stream'; name: StreamName }
  | { kind: 'inbound' }
  | { kind: 'file' }
  | FanOut

/** What a client is to do, as plain data: it crosses to another process or into a browser. */
export type Workload = Task & { transport: Transport; compress?: boolean; uncompiled?: boolean }

/** How many units of work were done and checked, and in what time. */
export interface Sample {
  count: number
  ms: number
}

/** A workload that is connected and ready. */
export interface Load {
  /** Works for about `ms`, and at least once. Rejects at a wrong answer. */
  sample(ms: number): Promise<Sample>
  close(): unknown
}

/** Keeps `lanes` steps under way until the time is up. A step resolves with how much it did. */
export async function repeat(ms: number, lanes: number, step: () => Promise<number>): Promise<Sample> {
  const start = performance.now()
  let count = 0
  async function lane(): Promise<void> {
    do {
      const done = await step()
      count += done
    } while (performance.now() - start < ms)
  }
  await Promise.all(Array.from({ length: lanes }, lane))
  return { count, ms: performance.now() - start }
}
