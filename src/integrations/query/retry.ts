import { isPassing } from '../../client/calls/next-step.ts'
import { RpcError } from '../../messages/error.ts'

/** TanStack Query's own default. */
const RETRIES = 3

/**
 * A `retry` rule for TanStack Query. It asks up to three more times after a drop, a timeout, 408, 429 or 5xx, and after
 * an error that is no `RpcError`. A declared error, or any other refusal, is shown at once.
 *
 * @example
 * const cache = new QueryClient({ defaultOptions: { queries: { retry: shouldRetry } } })
 */
export function shouldRetry(failureCount: number, error: unknown): boolean {
  return failureCount < RETRIES && (!(error instanceof RpcError) || (!error.declared && isPassing(error)))
}
