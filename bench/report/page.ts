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
import { type Measurement, PUBLISHED, readPublished, refreshed, rowsOf, writePublished } from './published.ts'
import { lossesOf, tablesOf, titleOf } from './tables.ts'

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
  const browser = browserVersion ? `Chromium ${browserVersion}, ` : ''
  const isBusy = runs.some(({ wasBusy }) => wasBusy)
  return [
    `Measured on ${new Date().toISOString().slice(0, 10)}: ${cpus()[0]?.model.trim()}, ${type()}, ${pinning}.`,
    `workerd ${versionOf('workerd')}, Node ${process.versions.node}, ${browser}TypeScript ${versionOf('typescript')}, Zod ${versionOf('zod')};`,
    `${peers.join(', ')}.`,
    ...(isBusy ? ['**The machine was busy with other work, so these timings are unreliable.**'] : []),
  ].join('\n')
}

/** The earliest setting stands for every row that a later one does not name. */
function settingsOf(published: Measurement[]): string {
  const withRows = (one: Measurement): string =>
    [one.setting, '', ...rowsOf([one]).map((row) => `- ${titleOf(row)}`)].join('\n')
  const [first, ...later] = published
  return [first?.setting, ...later.map((one) => `The rows listed here are newer. ${withRows(one)}`)].join('\n\n')
}

/** The page with these figures between each `<!-- name -->` and `<!-- /name -->`. */
export function pageWith(published: Measurement[]): string {
  const rows = rowsOf(published)
  const parts = { hardware: settingsOf(published), losses: lossesOf(rows), ...tablesOf(rows) }
  let page = readFileSync(PAGE, 'utf8')
  for (const [name, text] of Object.entries(parts)) {
    const place = new RegExp(`<!-- ${name} -->.*?<!-- /${name} -->`, 's')
    if (!place.test(page)) throw new Error(`${PAGE} has no place for "${name}"`)
    page = page.replace(place, () => `<!-- ${name} -->\n\n${text}\n\n<!-- /${name} -->`)
  }
  return page
}

/** Puts these rows on the docs page and its chart. The other rows keep their figures. */
export function writePage(rows: Row[], runs: Run[]): void {
  const published = refreshed(readPublished(), hardware(runs), rows)
  writePublished(published)
  writeFileSync(PAGE, pageWith(published))
  writeFileSync(CHART, chartOf(rowsOf(published).filter(({ measure }) => measure.isRepeated && isRate(measure))))
  // The linter wants the tables' columns aligned.
  execFileSync(join(ROOT, 'node_modules/.bin/biome'), ['format', '--write', PAGE, PUBLISHED], { cwd: ROOT })
}
