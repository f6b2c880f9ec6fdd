import type { Context } from 'hono'
import { expectFlag } from './compatibility.ts'

/** Keeps a Worker running for `work`. Other runtimes run on anyway, and Hono throws when asked for their context. */
export function waitUntil(c: Context, work: Promise<unknown>): void {
  try {
    c.executionCtx.waitUntil(work)
  } catch {}
}

/**
 * Holds a timer until the function that it returns is called. workerd fails a request that waits on no I/O and no timer,
 * as one does whose handler waits for its signal.
 */
export function keepAlive(): () => void {
  expectFlag('enable_request_signal', '2026-11-17', 'a handler is not told when its HTTP caller leaves')
  const timer = setInterval(() => {}, 2 ** 30)
  return () => clearInterval(timer)
}
