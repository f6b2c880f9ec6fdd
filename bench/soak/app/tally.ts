import { createRpc } from '../../../src/index.ts'

interface Env {
  BACKEND: Fetcher
  TOPICS: { getByName(name: string): { rowsWritten(): Promise<number> } }
}

export const rpc = createRpc<{ Bindings: Env }>()

// workerd runs the Worker and its objects in one isolate, so these count for all of them.
export const tally = {
  /** Sockets and generators that have begun and not ended. */
  open: 0,
  /** Calls that have run again. */
  repeated: 0,
  /** Errors that `onError` got, other than for a budget that was used up. */
  reported: 0,
}

/** Whether the call with each number has run. */
export const ran = new Uint8Array(2 ** 21)

export function noteRun(n: number): void {
  if (ran[n]) tally.repeated++
  ran[n] = 1
}
