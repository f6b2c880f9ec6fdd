import { CONTENDERS } from '../contenders/index.ts'
import { isMet, type Row } from '../measures/measure.ts'

const NONE = '–'

/** Three digits for what was timed, and every digit for what was counted. */
export function formatFigure(value: number | undefined, exact = false): string {
  if (value === undefined || Number.isNaN(value)) return NONE
  return value.toLocaleString('en-US', exact ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 })
}

export const isExact = ({ measure }: Row): boolean => measure.table === 'cost'

export const formatRatio = (ratio: number): string => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`

export function formatLead({ lead }: Row): string {
  if (!lead) return NONE
  return `${Number.isFinite(lead.ratio) ? formatRatio(lead.ratio) : 'behind'} ${CONTENDERS[lead.peer].label}`
}

export function formatSpan(ratios: [number, number] | undefined): string {
  return ratios?.every(Number.isFinite) ? ratios.map(formatRatio).join(' to ') : NONE
}

export function formatTarget(row: Row): string {
  const { target } = row.measure
  if (!target) return NONE
  const bound =
    'ratio' in target
      ? `${target.ratio}×${target.inEveryRun ? ' in every run' : ''}`
      : `at most ${formatFigure(target.atMost, true)}`
  const met = isMet(row)
  return met === undefined ? bound : `${bound}: ${met ? 'met' : 'missed'}`
}
