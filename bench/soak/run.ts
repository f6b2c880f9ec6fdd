// npm run soak [-- --scale 0.1 --only calls]
import { parseArgs } from 'node:util'
import { LOADS } from './loads/index.ts'
import type { Load } from './loads/load.ts'
import { less, type Measurement, measure } from './measure.ts'
import { print, printTable, type Result } from './print.ts'
import { CEILING, startServer } from './server.ts'

/** Ten times the size may cost this many times the CPU. Quadratic growth would cost a hundred. */
const MAX_COST_RATIO = 20
/** Linux counts a process's CPU in hundredths of a second. */
const MIN_CPU = 0.02
/** What a heap may gain from a tenth of the size to the whole: about 2 bytes a call, or 1 kB a socket. */
const MAX_HEAP_GAIN = 2e6
/** What idle streams may hold between them, which is their own state. */
const MAX_IDLE_HEAP = 6e6

const { values } = parseArgs({ options: { scale: { type: 'string', default: '1' }, only: { type: 'string' } } })
const scale = Number(values.scale)
const loads = LOADS.filter(({ name }) => name.includes(values.only ?? ''))
if (!(scale >= 0.01 && scale <= 1)) throw new Error('--scale is a number from 0.01 to 1')
if (!loads.length) throw new Error(`--only is part of a name: ${LOADS.map(({ name }) => name).join('; ')}`)

function missesOf({ steady, idles }: Load, tenth: Measurement, whole: Measurement): string[] {
  const misses: string[] = []
  const gains = { closed: less(whole.heapClosed, tenth.heapClosed), open: less(whole.heapOpen, tenth.heapOpen) }
  for (const side of ['client', 'server'] as const) {
    const ratio = whole.cpu[side] / Math.max(tenth.cpu[side], MIN_CPU)
    if (ratio > MAX_COST_RATIO) misses.push(`ten times the size cost the ${side} ${ratio.toFixed(1)} times the CPU`)
    const gain = Math.max(gains.closed[side], steady ? gains.open[side] : 0)
    if (gain > MAX_HEAP_GAIN) misses.push(`the ${side}'s heap gained ${(gain / 1e6).toFixed(1)} MB`)
  }
  const peak = Math.max(tenth.peak, whole.peak) / 1e6
  if (peak > CEILING) misses.push(`the server held ${peak.toFixed(1)} MB at its peak`)
  const idle = whole.heapOpen.server - whole.heapClosed.server
  if (idles && idle > MAX_IDLE_HEAP) misses.push(`idle streams held ${(idle / 1e6).toFixed(1)} MB`)
  return misses
}

const misses: string[] = []
const results: Result[] = []
for (const load of loads) {
  console.log(load.name)
  // A server of its own, so that no load collects what another left.
  const server = await startServer()
  try {
    const runs: Measurement[] = []
    // The first run warms up.
    for (const share of [0.1, 0.1, 1]) {
      const size = Math.ceil(load.size * scale * share)
      const run = await measure(server, load, size, scale)
      if (runs.push(run) > 1 || run.firstError) print(size, run)
      for (const [fault, count] of Object.entries(run.faults)) if (count) misses.push(`${load.name}: ${count} ${fault}`)
    }
    const [, tenth, whole] = runs as [Measurement, Measurement, Measurement]
    results.push({ name: load.name, tenth, whole })
    misses.push(...missesOf(load, tenth, whole).map((miss) => `${load.name}: ${miss}`))
    // workerd remarks on V8's flags as it starts.
    const logs = server.logs.filter((line) => !line.includes('compile cache'))
    if (logs.length) console.log(`  ${logs.length} lines logged, the first: ${logs[0]}`)
  } finally {
    await server.stop()
  }
}

printTable(results)
console.log(
  misses.length
    ? `\nMissed:\n${misses.join('\n')}`
    : '\nNothing was lost, heaps are flat and under their ceiling, and cost is linear.',
)
process.exit(misses.length ? 1 : 0)
