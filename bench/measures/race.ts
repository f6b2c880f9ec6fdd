import { type Name, PEERS } from '../contenders/index.ts'
import type { Load, Workload } from '../load/workload.ts'
import type { Arena, Pair } from '../processes/arena.ts'
import { cpuTime } from '../processes/cores.ts'
import { type Figures, interleave, median, quantile, type Result, type Settings } from './measure.ts'
import { canRun, openLoad, type Source, watched } from './open-load.ts'
import { printProfiles } from './profile.ts'

export interface Race {
  workload: Workload
  source: Source
  rounds: number
  warmUpMs: number
}

interface Entrant extends Pair {
  name: Name
  load: Load
  /** A rate for each round, and the CPU microseconds of a unit of work in it. */
  rates: number[]
  serverCpu: number[]
  clientCpu: number[]
}

const SAMPLE_MS = 200
/** The warm-up of processes that have only just started. */
const COLD_MS = 2500

async function takeSample(entrant: Entrant): Promise<void> {
  const { name, server, client, load } = entrant
  const [serverBefore, clientBefore] = [cpuTime(server.pid), cpuTime(client.pid)]
  const { count, ms } = await watched(name, entrant, load.sample(SAMPLE_MS))
  entrant.rates.push((count / ms) * 1000)
  entrant.serverCpu.push(((cpuTime(server.pid) - serverBefore) / count) * 1000)
  entrant.clientCpu.push(((cpuTime(client.pid) - clientBefore) / count) * 1000)
}

/** The rival that edgemux leads by least, by the median of the ratios within each round. */
function leadOf(entrants: Entrant[], rivals: Name[]): Result['lead'] {
  const ours = entrants.find(({ name }) => name === 'edgemux')
  if (!ours) return undefined
  const leads = entrants
    .filter(({ name }) => rivals.includes(name))
    .map(({ name, rates }) => {
      const ratios = rates.map((rate, round) => Number(ours.rates[round]) / rate)
      const quartiles: [number, number] = [quantile(ratios, 0.25), quantile(ratios, 0.75)]
      return { peer: name, ratio: median(ratios), quartiles }
    })
  return leads.sort((a, b) => a.ratio - b.ratio)[0]
}

/** Measures the rate of a workload for every contender that can run it. */
export async function race(
  arena: Arena,
  settings: Settings,
  { workload, source, rounds, warmUpMs }: Race,
): Promise<Result> {
  const entrants: Entrant[] = []
  if (source !== 'chromium') await arena.closeBrowser()
  for (const name of settings.contenders.filter((name) => canRun(name, workload))) {
    const isCold = !arena.hasStarted(name)
    const pair = await arena.pair(name)
    const load = await watched(name, pair, openLoad(arena, name, workload, source))
    await watched(name, pair, load.sample(isCold ? COLD_MS : warmUpMs))
    entrants.push({ ...pair, name, load, rates: [], serverCpu: [], clientCpu: [] })
  }
  await interleave(entrants, settings.rounds ?? rounds, takeSample)
  for (const entrant of entrants) {
    if (settings.profile) await printProfiles(entrant, source === 'node')
    await entrant.load.close()
  }

  const peers = PEERS.filter((name) => canRun(name, workload))
  const medians = (series: 'rates' | 'serverCpu' | 'clientCpu'): Figures =>
    Object.fromEntries(entrants.map((entrant) => [entrant.name, median(entrant[series])]))
  return {
    figures: medians('rates'),
    lead: leadOf(entrants, peers.length ? peers : ['floor']),
    serverCpu: medians('serverCpu'),
    ...(source === 'node' && { clientCpu: medians('clientCpu') }),
  }
}
