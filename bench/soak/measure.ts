import { setTimeout as sleep } from 'node:timers/promises'
import { createClient } from '../../src/client/index.ts'
import type { router } from './app/worker.ts'
import type { Load } from './loads/load.ts'
import type { Server } from './server.ts'
import { startTrial, type Trial } from './trial.ts'

/** Milliseconds that a load may run, and that the server may then take to release its connections. */
const RUN_LIMIT = 180_000
const RELEASE_LIMIT = 20_000
const SAMPLE_EVERY = 250
/** A room keeps its last large snapshot for a second. */
const SETTLING = 1100

export interface Sides {
  client: number
  server: number
}

export interface Measurement extends Pick<Trial, 'cuts' | 'cutOff' | 'firstError' | 'notes'> {
  faults: Record<string, number>
  /** What the stand-ins saw: subrequests that were refused or had to wait, and the longest chain of requests. */
  limits: { refused: number; queued: number; deepest: number }
  seconds: number
  /** In seconds. */
  cpu: Sides
  /** Bytes after a collection, with the connections open and once they have closed. */
  heapOpen: Sides
  heapClosed: Sides
  /** The most bytes that a sample found alive in the server, buffers included. */
  peak: number
}

function cpuOf(server: Server): Sides {
  const { user, system } = process.cpuUsage()
  return { client: (user + system) / 1e6, server: server.cpu() }
}

async function heapOf(server: Server): Promise<Sides> {
  if (!globalThis.gc) throw new Error('Run this with node --expose-gc')
  const onServer = await server.heap()
  // What a finalizer releases goes only in the next collection.
  globalThis.gc()
  await sleep(50)
  globalThis.gc()
  return { client: process.memoryUsage().heapUsed, server: onServer }
}

async function peakUntil(server: Server, end: Promise<unknown>): Promise<number> {
  const ended = end.then(() => true)
  let peak = 0
  do peak = Math.max(peak, await server.live())
  while (!(await Promise.race([ended, sleep(SAMPLE_EVERY, false)])))
  return peak
}

export const less = (a: Sides, b: Sides): Sides => ({ client: a.client - b.client, server: a.server - b.server })

export async function measure(server: Server, load: Load, size: number, scale: number): Promise<Measurement> {
  const control = createClient<typeof router>({ baseUrl: `${server.origin}/rpc`, timeout: RELEASE_LIMIT, retry: 1 })
  const openBefore = await control.open()
  const trial = await startTrial(server.origin)
  const before = cpuOf(server)
  const start = performance.now()
  const overdue = sleep(RUN_LIMIT, 1, { ref: false })
  const ran = Promise.race([trial.settle(load.run(trial, size, scale)).then(() => 0), overdue])
  const [late, peak] = await Promise.all([ran, peakUntil(server, ran)])
  const cpu = less(cpuOf(server), before)
  const seconds = (performance.now() - start) / 1000
  const { cuts, cutOff, firstError, notes } = trial
  const faults = { ...trial.faults, late, unreleased: 0 }
  await sleep(SETTLING)
  const heapOpen = await heapOf(server)

  await trial.close()
  const deadline = Date.now() + RELEASE_LIMIT
  do {
    await sleep(200)
    faults.unreleased = (await control.open()) - openBefore
  } while (faults.unreleased && Date.now() < deadline)
  const { repeated, reported, tooDeep, ...limits } = await control.takeCounts()
  Object.assign(faults, { repeated: faults.repeated + repeated, reported, 'too deep': tooDeep })
  return {
    faults,
    limits,
    seconds,
    cuts,
    cutOff,
    firstError,
    notes,
    cpu,
    peak,
    heapOpen,
    heapClosed: await heapOf(server),
  }
}
