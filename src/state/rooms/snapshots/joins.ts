// The subscribers of one room in one isolate ask for its snapshot in rounds: one request at a time, for all who wait.

import { isOutOfSubrequests } from '../../../router/subrequests.ts'
import type { Schedule } from '../../../router/timers.ts'
import type { LogSnapshot } from '../../core/snapshot.ts'
import { HeldSnapshot, heldOf, SharedSnapshot } from './held.ts'

/** For each this much of a room's snapshots that is still being sent, beyond the first two, a round waits a second. */
const WEIGHT_A_SECOND = 2_000_000
const LONGEST_PAUSE = 10
/** A request that dies takes its round with it, and tells nobody. After this many milliseconds another takes over. */
const OVERDUE = 5000
const CHECK_EVERY = 1000

interface Round {
  /** Who comes after that needs the next round, since this one may lack what it has written. */
  hasAsked: boolean
  deadline: number
  answer: Promise<{ snapshot: SharedSnapshot } | { error: unknown }>
}

const rounds = /* @__PURE__ */ new Map<string, Round>()

function roundOf(room: string): Round | undefined {
  const round = rounds.get(room)
  return round && Date.now() < round.deadline ? round : undefined
}

/** A busy room's snapshots all differ, and slow links hold them for long. Waiting puts more subscribers on each. */
function pauseFor(room: string): number {
  const weight = heldOf(room).reduce((sum, snapshot) => sum + snapshot.weight, 0)
  return 1000 * Math.min(LONGEST_PAUSE, Math.max(0, Math.floor(weight / WEIGHT_A_SECOND) - 2))
}

async function lead(room: string, ask: () => Promise<LogSnapshot>, schedule: Schedule): Promise<SharedSnapshot> {
  const pause = pauseFor(room)
  const { promise: answer, resolve } = Promise.withResolvers<Awaited<Round['answer']>>()
  const round: Round = { hasAsked: false, deadline: Date.now() + pause + OVERDUE, answer }
  rounds.set(room, round)
  try {
    // Also without a pause, the subscribers that one delivery has woken get in.
    await (pause ? new Promise<void>((resume) => schedule(resume, pause)) : 0)
    round.hasAsked = true
    const taken = await ask()
    const snapshot = heldOf(room).find((held) => held.equals(taken)) ?? new SharedSnapshot(taken)
    resolve({ snapshot })
    return snapshot
  } catch (error) {
    resolve({ error })
    throw error
  } finally {
    if (rounds.get(room) === round) rounds.delete(room)
  }
}

/** Resolves with nothing once the round is overdue. */
async function follow(round: Round, schedule: Schedule): Promise<Awaited<Round['answer']> | undefined> {
  let cancelCheck: (() => void) | undefined
  const overdue = new Promise<undefined>(function check(resolve) {
    if (Date.now() >= round.deadline) resolve(undefined)
    else cancelCheck = schedule(() => check(resolve), CHECK_EVERY)
  })
  try {
    return await Promise.race([round.answer, overdue])
  } finally {
    cancelCheck?.()
  }
}

async function share(room: string, ask: () => Promise<LogSnapshot>, schedule: Schedule): Promise<SharedSnapshot> {
  const earlier = roundOf(room)
  if (earlier?.hasAsked) await follow(earlier, schedule).then(() => {})
  for (let round = roundOf(room); round; round = roundOf(room)) {
    const answer = await follow(round, schedule)
    if (answer && 'snapshot' in answer) return answer.snapshot
    // Each request has a budget of its own.
    if (answer && !isOutOfSubrequests(answer.error)) throw answer.error
  }
  return lead(room, ask, schedule)
}

/** A snapshot that was asked for after this call, by `ask` or by another subscriber's. */
export async function joinRoom(
  room: string,
  ask: () => Promise<LogSnapshot>,
  schedule: Schedule,
): Promise<HeldSnapshot> {
  return new HeldSnapshot(room, await share(room, ask, schedule), schedule)
}
