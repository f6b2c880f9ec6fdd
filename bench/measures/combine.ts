import { NAMES } from '../contenders/index.ts'
import { type Figures, type Lead, type Measure, median, type Row } from './measure.ts'
import type { Run } from './runs.ts'

function medianFigures(all: (Figures | undefined)[]): Figures {
  const valuesOf = (name: keyof Figures): number[] => all.flatMap((figures) => figures?.[name] ?? [])
  return Object.fromEntries(NAMES.filter((name) => valuesOf(name).length).map((name) => [name, median(valuesOf(name))]))
}

/** The lead of the middle run, with the range of them all. */
function medianLead(leads: Lead[]): Lead | undefined {
  const ratios = leads.map(({ ratio }) => ratio)
  const middle = leads.toSorted((a, b) => a.ratio - b.ratio)[leads.length >> 1]
  if (!middle || leads.length === 1) return middle
  return { peer: middle.peer, ratio: middle.ratio, range: [Math.min(...ratios), Math.max(...ratios)] }
}

/** One row from all the runs that took a measure. */
export function combine(measure: Measure, runs: Run[]): Row {
  const results = runs.flatMap((run) => run.results[measure.id] ?? [])
  return {
    measure,
    figures: medianFigures(results.map(({ figures }) => figures)),
    lead: medianLead(results.flatMap(({ lead }) => lead ?? [])),
    serverCpu: medianFigures(results.map(({ serverCpu }) => serverCpu)),
  }
}
