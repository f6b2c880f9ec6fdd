import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { cpus, loadavg } from 'node:os'
import { dirname } from 'node:path'
import { Arena } from '../processes/arena.ts'
import type { Measure, Result, Row, Settings } from './measure.ts'

/** What one run has measured, as its file holds it. */
export interface Run {
  /** By the id of the measure. */
  results: Record<string, Result>
  browserVersion?: string | undefined
  /** Whether other work kept the machine busy during any of them. */
  wasBusy: boolean
}

interface Plan {
  file: string
  measures: Measure[]
  onRow(row: Row): void
}

// JSON would turn `NaN` and `Infinity` into `null`.
const replace = (_: string, value: unknown): unknown =>
  typeof value === 'number' && !Number.isFinite(value) ? String(value) : value
const revive = (_: string, value: unknown): unknown => (value === 'NaN' || value === 'Infinity' ? Number(value) : value)

export const stringifyResults = (results: unknown): string => JSON.stringify(results, replace, 2)
export const parseResults = <T>(json: string): T => JSON.parse(json, revive)

function save(file: string, run: Run): void {
  mkdirSync(dirname(file), { recursive: true })
  writeFileSync(`${file}.part`, stringifyResults(run))
  renameSync(`${file}.part`, file)
}

/** Takes the measures that the file lacks, in fresh processes, and saves it after each. */
export async function takeRun({ file, measures, onRow }: Plan, settings: Settings): Promise<Run> {
  const run: Run = existsSync(file) ? parseResults(readFileSync(file, 'utf8')) : { results: {}, wasBusy: false }
  const arena = new Arena({ inspect: settings.profile })
  try {
    for (const measure of measures.filter(({ id }) => !run.results[id])) {
      const result = await measure.run(arena, settings)
      run.results[measure.id] = result
      run.browserVersion ??= arena.browserVersion
      // The benchmark itself keeps at most two cores busy.
      run.wasBusy ||= Number(loadavg()[0]) > cpus().length + 2
      save(file, run)
      onRow({ measure, ...result })
    }
  } finally {
    await arena.close()
  }
  return run
}
