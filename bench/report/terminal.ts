import { CONTENDERS, NAMES } from '../contenders/index.ts'
import type { Row } from '../measures/measure.ts'
import { formatFigure, formatLead, formatSpan, formatTarget, isExact } from './format.ts'

export function printRow(row: Row): void {
  const { measure, figures, serverCpu, clientCpu, lead } = row
  const lines = NAMES.filter((name) => name in figures).map((name) =>
    [
      `  ${CONTENDERS[name].label.padEnd(11)}`,
      `${formatFigure(figures[name], isExact(row)).padStart(10)} ${measure.unit}`,
      serverCpu ? `   server ${formatFigure(serverCpu[name]).padStart(6)} µs` : '',
      clientCpu ? `   client ${formatFigure(clientCpu[name]).padStart(6)} µs` : '',
    ].join(''),
  )
  const verdict = [
    lead && `ratio ${formatLead(row)}`,
    lead?.quartiles && `middle half ${formatSpan(lead.quartiles)}`,
    measure.target && `target ${formatTarget(row)}`,
  ].filter(Boolean)
  console.log([`${measure.id}: ${measure.label}`, ...lines, `  ${verdict.join('; ')}`.trimEnd(), ''].join('\n'))
}
