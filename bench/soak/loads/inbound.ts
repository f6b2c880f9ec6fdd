import type { Run } from '../app/inbound.ts'
import type { SoakClient, Trial } from '../trial.ts'
import { type Load, nameOf, PATIENT } from './load.ts'

/** The events that a call's credit lets be on their way. A cut loses those, and may lose no others. */
const WINDOW = 1000
const CUT_EVERY = 25_000

/** Sends the events 1 to `count` on one call, and gives the runs of them that its handlers read. */
async function send(trial: Trial, client: SoakClient, count: number, cutEvery: number): Promise<Run[]> {
  const call = client.drain.$open(undefined, { ...PATIENT, restart: true })
  async function sendAll(): Promise<void> {
    for (let n = 1; n <= count; n++) {
      // Not near the end, so that the last event has to arrive.
      if (n < count - 2 * WINDOW) trial.step(cutEvery)
      await call.send({ n })
    }
    call.end()
  }
  async function readAll(): Promise<void> {
    let last = 0
    for await (const { n } of call) {
      if (n <= last) trial.faults.misordered++
      last = n
    }
  }
  await trial.settle(Promise.all([sendAll(), readAll()]))
  return trial.connect('http', { spared: true }).takeRuns()
}

/** Counts the faults among runs, and returns how many events went down with a link. */
function judge({ faults }: Trial, runs: Run[], count: number, cuts: number): number {
  let dropped = 0
  let before: Run = { handler: -1, first: 0, last: 0 }
  for (const run of runs) {
    const gap = run.first - before.last - 1
    if (gap < 0) faults.repeated += Math.min(run.last, before.last) - run.first + 1
    else if (run.handler === before.handler || gap > WINDOW) faults.lost += gap
    else dropped += gap
    before = run
  }
  faults.lost += count - before.last + Math.max(0, dropped - cuts * WINDOW)
  return dropped
}

/** One two-way call that is cut and restarts, then one that is spared. */
export const inbound = (way: 'worker' | 'durable'): Load => ({
  name: `inbound events, ${nameOf(way)}`,
  size: 1_000_000,
  steady: true,
  async run(trial, size) {
    const runs = await send(trial, trial.connect(way), size, CUT_EVERY)
    trial.notes.push(`${judge(trial, runs, size, trial.cuts)} events were on their way at a cut`)
    judge(trial, await send(trial, trial.connect(way, { spared: true }), size, Number.POSITIVE_INFINITY), size, 0)
  },
})
