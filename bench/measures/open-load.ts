import { CONTENDERS, type Name } from '../contenders/index.ts'
import { type Exchange, replayLoad } from '../load/replay.ts'
import type { Load, Sample, Workload } from '../load/workload.ts'
import type { Arena, Pair } from '../processes/arena.ts'
import { openPage } from '../processes/browser-client.ts'
import { startTap } from '../processes/tap.ts'

/** Where the load comes from: the contender's client in Node or Chromium, or raw sockets that replay its call. */
export type Source = 'node' | 'chromium' | 'raw'

const STALL_MS = 60_000

export function canRun(name: Name, { kind, transport }: Workload): boolean {
  const needs = kind === 'stream' && transport === 'http' ? 'sse' : kind
  const { features } = CONTENDERS[name]
  return features.includes(transport) && features.includes(needs)
}

/** Runs a workload through a tap for one step of each lane, and gives the bytes of that step. */
export async function record({ server, client }: Pair, workload: Workload, ms = 0): Promise<Exchange & Sample> {
  const tap = await startTap(server.origin)
  try {
    await client.open({ origin: tap.origin, workload })
    await client.sample(0)
    tap.take()
    const recorded = { ...(await client.sample(ms)), ...tap.take() }
    await client.close()
    return recorded
  } finally {
    tap.stop()
  }
}

/** Names the contender in a failure, with its server's log, and fails where work never ends. */
export function watched<T>(name: Name, { server }: Pair, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const fail = (cause: unknown): void =>
      reject(new Error(`${name} failed. Its server logged:\n${server.log()}`, { cause }))
    const timer = setTimeout(fail, STALL_MS, new Error('No answer')).unref()
    work.then(resolve, fail).finally(() => clearTimeout(timer))
  })
}

export async function openLoad(arena: Arena, name: Name, workload: Workload, source: Source): Promise<Load> {
  const pair = await arena.pair(name)
  const { origin } = pair.server
  if (source === 'raw' && workload.kind === 'calls') {
    return replayLoad(origin, await record(pair, { ...workload, inFlight: 1 }), workload.inFlight)
  }
  const driver = source === 'chromium' ? await openPage(await arena.browser(), name, origin) : pair.client
  await driver.open({ origin, workload })
  return driver
}
