import type { RpcError } from '../../messages/error.ts'
import { PAST_MAX_AGE } from '../../messages/headers.ts'
import { LEAST_AGE, STEADY } from '../timing.ts'

/** How often a stream that has never started is tried again. */
const OPENING_RETRIES = 3

export interface Failure {
  error: RpcError
  /** A transport of ours that the server offers in place of the one that it refused. */
  offered?: string | undefined
  /** Whether the server said to reopen the stream. */
  reopen?: boolean
}

/** How a stream stood when its attempt failed. */
export interface StreamFacts {
  state: 'opening' | 'open' | 'reopening'
  /** Milliseconds since the attempt started it, or 0 if it did not. */
  upFor: number
  /** Whether it can open again with no event repeated or missed. */
  canResume: boolean
}

export interface Counts {
  /** Attempts in a row that have failed, since a stream last started. `retry` bounds them. */
  failures: number
  /** The same, since a stream last stayed up for a while. The backoff grows with them. */
  setbacks: number
}

export interface Situation extends Counts {
  transport: string
  /** Whether the call may change to a transport that the server offers. */
  mayReroute: boolean
  /** Whether it may go over HTTP when the socket does not open. */
  mayFallBack: boolean
  /** The `retry` options of the call and of its client. */
  retry: number | undefined
  clientRetry: number | undefined
  stream: StreamFacts | undefined
}

export type Step =
  | { kind: 'give up' }
  | { kind: 'reroute'; transport: string }
  | { kind: 'fall back' }
  /** `backoff` is how often the shortest wait is doubled. */
  | { kind: 'retry' | 'resume'; backoff: number | 'none'; counts: Counts }

const GIVE_UP: Step = { kind: 'give up' }

const isDrop = ({ code, reason }: RpcError): boolean =>
  code === 0 && (reason === 'connection' || reason === 'unreachable')

/** Whether the same request may succeed later. */
export function isPassing(error: RpcError): boolean {
  const { code, reason } = error
  return isDrop(error) || reason === 'timeout' || code === 408 || code === 429 || (code >= 500 && code < 600)
}

/** Whether a failure says that the server is out of reach, and nothing of the call. A 5xx is then a proxy's. */
export const isOutage = (error: RpcError, isReply: boolean): boolean =>
  !isReply && isPassing(error) && (error.code === 0 || error.code >= 500)

/** Decides what follows a failed attempt. Nothing else in the client does. */
export function nextStep(failure: Failure, situation: Situation): Step {
  const { error, offered } = failure
  const { stream, failures, setbacks } = situation
  // It waited for room on a socket that was open, so the next may open too.
  const wasQueued = (error.data as { wasQueued?: boolean } | undefined)?.wasQueued
  // After either of these two, nothing has run.
  if (offered && situation.mayReroute) return { kind: 'reroute', transport: offered }
  if (error.reason === 'unreachable' && situation.transport === 'ws' && situation.mayFallBack && !wasQueued) {
    return { kind: 'fall back' }
  }
  if (stream && isInterruption(failure, stream)) return resume(failure, situation, stream)

  // A failure that a running stream sends is its end.
  if (!isPassing(error) || stream?.state === 'open') return GIVE_UP
  if (failures >= (situation.retry ?? situation.clientRetry ?? 0)) return GIVE_UP
  return { kind: 'retry', backoff: setbacks, counts: { failures: failures + 1, setbacks: setbacks + 1 } }
}

function isInterruption({ error, reopen }: Failure, { state }: StreamFacts): boolean {
  // What keeps a stream from reopening may come from a proxy. A 500 is the app's own, and other streams may never make room.
  const isLasting = error.code === 500 || !!(error.data as { maxInFlight?: number } | undefined)?.maxInFlight
  return isDrop(error) || !!reopen || (state === 'reopening' && isPassing(error) && !isLasting)
}

function resume({ error, reopen }: Failure, situation: Situation, { state, upFor, canResume }: StreamFacts): Step {
  const failures = state === 'open' ? 0 : situation.failures
  const limit = situation.retry ?? (state === 'opening' ? OPENING_RETRIES : Number.POSITIVE_INFINITY)
  // Being told to reopen is no failure that `retry` counts.
  const wasTold = reopen && state === 'open'
  if (!canResume || (failures >= limit && !wasTold)) return GIVE_UP

  // Up to edgemux 0.2.0, a server gives only the message.
  const isAge = !!(error.data as { maxAge?: number } | undefined)?.maxAge || error.message === PAST_MAX_AGE
  if (wasTold && isAge && upFor >= LEAST_AGE) {
    return { kind: 'resume', backoff: 'none', counts: { failures: 0, setbacks: 0 } }
  }
  const setbacks = upFor >= STEADY ? 0 : situation.setbacks
  // The socket has a backoff of its own, at which the stream's next attempt waits.
  const waitsForSocket = situation.transport === 'ws' && state !== 'opening' && isDrop(error)
  const counts = { failures: failures + 1, setbacks: setbacks + 1 }
  return { kind: 'resume', backoff: waitsForSocket ? 0 : setbacks, counts }
}
