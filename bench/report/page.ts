import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { cpus, type } from 'node:os'
import { join } from 'node:path'
import { CONTENDERS, PEERS } from '../contenders/index.ts'
import { isRate, type Row } from '../measures/measure.ts'
import type { Run } from '../measures/runs.ts'
import { BENCH, ROOT } from '../paths.ts'
import { IS_PINNED } from '../processes/cores.ts'
import { chartOf } from './chart.ts'
import { lossesOf, tablesOf } from './tables.ts'

const PAGE = join(ROOT, 'docs/reference/benchmarks.md')
const CHART = join(ROOT, 'docs/reference/benchmarks.svg')

function versionOf(name = ''): string {
  const manifest = [BENCH, ROOT].map((folder) => join(folder, 'node_modules', name, 'package.json')).find(existsSync)
  return JSON.parse(readFileSync(manifest ?? name, 'utf8')).version
}

function hardware(runs: Run[]): string {
  const pinning = IS_PINNED ? 'the server on one core and the client on another' : 'nothing pinned to a core'
  const peers = PEERS.map((name) => `${CONTENDERS[name].label} ${versionOf(CONTENDERS[name].package)}`)
  const browserVersion = runs.find((run) => run.browserVersion)?.browserVersion
  const isBusy = runs.some(({ wasBusy }) => wasBusy)
  return [
    `Measured on ${new Date().toISOString().slice(0, 10)}: ${cpus()[0]?.model.trim()}, ${type()}, ${pinning}.`,
    `workerd ${versionOf('workerd')}, Node ${process.versions.node}, Chromium ${browserVersion}, TypeScript ${versionOf('typescript')}, Zod ${versionOf('zod')};`,
    `${peers.join(', ')}.`,
    ...(isBusy ? ['**The machine was busy with other work, so these timings are unreliable.**'] : []),
  ].join('\n')
}

/** Rewrites the chart, and what stands between each `<!-- name -->` and `<!-- /name -->` of the docs page. */
export function writePage(rows: Row[], runs: Run[]): void {
  const parts = { hardware: hardware(runs), losses: lossesOf(rows), ...tablesOf(rows) }
  let page = readFileSync(PAGE, 'utf8')
  for (const [name, text] of Object.entries(parts)) {
    const place = new RegExp(`<!-- ${name} -->.*?<!-- /${name} -->`, 's')
    if (!place.test(page)) throw new Error(`${PAGE} has no place for "${name}"`)
    page = page.replace(place, () => `<!-- ${name} -->\n\n${text}\n\n<!-- /${name} -->`)
  }
  writeFileSync(PAGE, page)
  writeFileSync(CHART, chartOf(rows.filter(({ measure }) => measure.target && isRate(measure))))
  // The linter wants the tables' columns aligned.
  execFileSync(join(ROOT, 'node_modules/.bin/biome'), ['format', '--write', PAGE], { cwd: ROOT })
}
