// The figures that the docs page shows. They are kept as data, so that some rows can be measured again without the rest.
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { MEASURES } from '../measures/index.ts'
import type { Result, Row } from '../measures/measure.ts'
import { parseResults, stringifyResults } from '../measures/runs.ts'
import { BENCH } from '../paths.ts'

export const PUBLISHED = join(BENCH, 'report/published.json')

/** What one `--write` measured, less the rows that a later one has replaced. */
export interface Measurement {
  /** The date, the hardware and the versions. */
  setting: string
  /** By the id of the measure. */
  results: Record<string, Result>
}

export const readPublished = (): Measurement[] => parseResults(readFileSync(PUBLISHED, 'utf8'))
export const writePublished = (all: Measurement[]): void => writeFileSync(PUBLISHED, stringifyResults(all))

/** Puts fresh rows in the place of their earlier figures, and drops those of measures that are gone. */
export function refreshed(earlier: Measurement[], setting: string, rows: Row[]): Measurement[] {
  const fresh = Object.fromEntries(rows.map(({ measure, ...result }) => [measure.id, result]))
  const stays = ([id]: [string, Result]): boolean => !(id in fresh) && MEASURES.some((measure) => measure.id === id)
  const kept = earlier.map((one) => ({
    ...one,
    results: Object.fromEntries(Object.entries(one.results).filter(stays)),
  }))
  return [...kept.filter(({ results }) => Object.keys(results).length), { setting, results: fresh }]
}

/** A row for each measure that has figures, in the order of the measures. */
export const rowsOf = (all: Measurement[]): Row[] =>
  MEASURES.flatMap((measure) =>
    all.flatMap(({ results }) => results[measure.id] ?? []).map((result) => ({ measure, ...result })),
  )
