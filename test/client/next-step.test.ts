import { RpcError } from 'edgemux/client'
import { expect, test } from 'vitest'
import { nextStep } from '../../src/client/calls/next-step.ts'

const lost = (reason) => ({ error: Object.assign(new RpcError(0, reason), { reason }) })
const status = (code, more?) => ({ error: new RpcError(code, 'No'), ...more })
const DROP = lost('connection')
const RESTARTED = status(503, { reopen: true })
const AGED = { error: new RpcError(503, 'The stream is past its maxAge: reopen it'), reopen: true }

const CALL = { transport: 'http', mayReroute: true, mayFallBack: true, failures: 0, setbacks: 0 }
const stream = (state, upFor = 0, canResume = true) => ({ stream: { state, upFor, canResume } })

const GIVE_UP = { kind: 'give up' }
const again = (kind) => (backoff, failures, setbacks) => ({ kind, backoff, counts: { failures, setbacks } })
const [retry, resume] = [again('retry'), again('resume')]

// biome-ignore format: a table
test.for([
  ['a call is not retried unless asked', DROP, {}, GIVE_UP],
  ["the client's retry applies to a call", DROP, { clientRetry: 1 }, retry(0, 1, 1)],
  ["a call's own retry wins", DROP, { clientRetry: 5, retry: 0 }, GIVE_UP],
  ['each retry waits longer', status(503), { retry: 3, failures: 2, setbacks: 2 }, retry(2, 3, 3)],
  ['retries run out', status(503), { retry: 3, failures: 3 }, GIVE_UP],
  ['a timeout is retried', lost('timeout'), { retry: 1 }, retry(0, 1, 1)],
  ['408 is retried', status(408), { retry: 1 }, retry(0, 1, 1)],
  ['429 is retried', status(429), { retry: 1 }, retry(0, 1, 1)],
  ['500 is retried', status(500), { retry: 1 }, retry(0, 1, 1)],
  ['a refusal is not', status(401), { retry: 1 }, GIVE_UP],
  ["an app's own code is not", status(54321), { retry: 1 }, GIVE_UP],
  ['an unreadable reply is not', lost('malformed'), { retry: 1 }, GIVE_UP],
  ['a closed client is not', lost('closed'), { retry: 1 }, GIVE_UP],

  ['an offered transport is taken', status(405, { offered: 'ws' }), {}, { kind: 'reroute', transport: 'ws' }],
  ['but not by a call that named its own', status(405, { offered: 'ws' }), { mayReroute: false }, GIVE_UP],
  ['a socket that does not open falls back', lost('unreachable'), { transport: 'ws' }, { kind: 'fall back' }],
  ['but not for a call that needs it', lost('unreachable'), { transport: 'ws', mayFallBack: false }, GIVE_UP],
  ['a socket that drops does not, as the call may have run', DROP, { transport: 'ws' }, GIVE_UP],

  ['a new stream is tried again', DROP, { ...stream('opening'), failures: 2, setbacks: 2 }, resume(2, 3, 3)],
  ['but only three times', DROP, { ...stream('opening'), failures: 3 }, GIVE_UP],
  ['a 503 before its start ends it', status(503), stream('opening'), GIVE_UP],
  ['unless retry asks', status(503), { ...stream('opening'), clientRetry: 1 }, retry(0, 1, 1)],
  ['a failure of its handler ends it', status(503), { ...stream('open'), retry: 5 }, GIVE_UP],
  ['one that has run resumes without end', DROP, { ...stream('reopening'), failures: 99, setbacks: 99 }, resume(99, 100, 100)],
  ['or as far as its own retry goes', DROP, { ...stream('reopening'), retry: 2, failures: 2 }, GIVE_UP],
  ["a proxy's 502 counts as a drop", status(502), stream('reopening'), resume(0, 1, 1)],
  ["the app's 500 does not", status(500), stream('reopening'), GIVE_UP],
  ['nor does a refusal', status(401), stream('reopening'), GIVE_UP],
  ['events without ids are not replayed', DROP, stream('open', 0, false), GIVE_UP],
  ['not even at maxAge', AGED, stream('open', 60_000, false), GIVE_UP],

  ['a start clears failures and not the backoff', DROP, { ...stream('open', 300), failures: 2, setbacks: 4 }, resume(4, 1, 5)],
  ['staying up clears that too', DROP, { ...stream('open', 5000), setbacks: 4 }, resume(0, 1, 1)],
  ["over a socket it waits for the socket's backoff", DROP, { ...stream('open'), transport: 'ws', setbacks: 4 }, resume(0, 1, 5)],
  ['being told to reopen backs off', RESTARTED, { ...stream('open', 300), transport: 'ws', setbacks: 4 }, resume(4, 1, 5)],
  ['and is not counted by retry', RESTARTED, { ...stream('open'), retry: 0 }, resume(0, 1, 1)],
  ['maxAge reopens at once', AGED, { ...stream('open', 100), retry: 0, setbacks: 4 }, resume('none', 0, 0)],
  ['unless it comes at once itself', AGED, { ...stream('open', 1), setbacks: 4 }, resume(4, 1, 5)],
])('%s', ([, failure, situation, step]) => {
  expect(nextStep(failure, { ...CALL, ...situation })).toEqual(step)
})
