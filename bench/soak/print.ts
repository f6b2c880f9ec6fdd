import { cpus } from 'node:os'
import type { Measurement, Sides } from './measure.ts'

export interface Result {
  name: string
  tenth: Measurement
  whole: Measurement
}

const both = ({ client, server }: Sides, unit: number): string =>
  `client ${(client / unit).toFixed(2)}, server ${(server / unit).toFixed(2)}`

export function print(size: number, run: Measurement): void {
  const { faults, limits, cuts, cutOff, cpu, heapOpen, heapClosed, firstError, notes } = run
  const counts = Object.entries(faults).map(([fault, count]) => `${count} ${fault}`)
  console.log(`  ${size.toLocaleString('en')} in ${run.seconds.toFixed(1)} s: ${counts.join(', ')}`)
  console.log(`    ${cuts} links cut, with ${cutOff} calls`)
  console.log(`    subrequests: ${limits.refused} refused, ${limits.queued} queued; request depth: ${limits.deepest}`)
  console.log(`    CPU s: ${both(cpu, 1)}; heap MB open: ${both(heapOpen, 1e6)}; closed: ${both(heapClosed, 1e6)}`)
  console.log(`    server's peak: ${(run.peak / 1e6).toFixed(1)} MB`)
  for (const note of notes) console.log(`    ${note}`)
  if (firstError) console.log('    first error:', firstError)
}

/** The table of docs/internals/soak.md. Each pair is the tenth, then the whole. */
export function printTable(results: Result[]): void {
  const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`)
  const minutes = (process.uptime() / 60).toFixed(1)
  console.log(`\n${minutes} minutes on ${cpus().length} of ${cpus()[0]?.model}, with Node ${process.versions.node}\n`)
  row(
    'Load',
    'Links cut',
    'Server CPU, s',
    'Client CPU, s',
    'Server peak, MB',
    'Server heap after, MB',
    'Client heap after, MB',
  )
  row(...Array(7).fill('---'))
  for (const { name, tenth, whole } of results) {
    const pairs = (measure: 'cpu' | 'heapClosed', unit: number): string[] =>
      (['server', 'client'] as const).map((side) =>
        [tenth, whole].map((run) => (run[measure][side] / unit).toFixed(1)).join(', '),
      )
    row(
      name,
      whole.cuts.toLocaleString('en'),
      ...pairs('cpu', 1),
      (whole.peak / 1e6).toFixed(1),
      ...pairs('heapClosed', 1e6),
    )
  }
}
