import { join } from 'node:path'
import { installPeers } from './install.ts'
import { combine } from './measures/combine.ts'
import type { Measure } from './measures/measure.ts'
import { type Run, takeRun } from './measures/runs.ts'
import { type Options, readOptions, USAGE } from './options.ts'
import { BENCH } from './paths.ts'
import { pinClients } from './processes/cores.ts'
import { writePage } from './report/page.ts'
import { printRow } from './report/terminal.ts'

/** The measures of each run, by the name of its file. */
function runsOf({ measures, write }: Options): Record<string, Measure[]> {
  if (!write) return { run: measures }
  const repeated = measures.filter(({ isRepeated }) => isRepeated)
  const once = measures.filter(({ isRepeated }) => !isRepeated)
  return { 'run-1': repeated, 'run-2': repeated, 'run-3': repeated, once }
}

async function run(options: Options): Promise<void> {
  installPeers()
  pinClients()
  const folder = options.resume ?? join(BENCH, 'results', new Date().toISOString().replaceAll(':', '-'))
  const runs: Run[] = []
  for (const [name, measures] of Object.entries(runsOf(options))) {
    const file = join(folder, `${name}.json`)
    console.log(`Saving to ${file}\n`)
    runs.push(await takeRun({ file, measures, onRow: printRow }, options))
  }
  if (!options.write) return
  writePage(
    options.measures.map((measure) => combine(measure, runs)),
    runs,
  )
  console.log('Rewrote docs/reference/benchmarks.md and its chart')
}

let options: Options
try {
  options = readOptions()
} catch (error) {
  console.error(`${(error as Error).message}\n\n${USAGE}`)
  process.exit(2)
}

// Each server and scratch folder has an `exit` listener.
process.setMaxListeners(64)
// A signal's default ends this process without them.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1))

if (options.help) console.log(USAGE)
else await run(options)
