import { CONTENDERS, NAMES, type Name } from '../contenders/index.ts'
import { isRate, type Measure, type Row } from '../measures/measure.ts'
import { formatFigure, formatLead, formatSpan, isExact } from './format.ts'

type Column = [title: string, cell: (row: Row) => string]

function markdown(rows: Row[], first: Column, columns: Column[]): string {
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`
  const all = [first, ...columns]
  return [
    line(all.map(([title]) => title)),
    `|---|${'--:|'.repeat(columns.length)}`,
    ...rows.map((row) => line(all.map(([, cell]) => cell(row)))),
  ].join('\n')
}

/** edgemux, or the peer that is ahead of it. The floor is no library, and does not compete. */
function winnerOf(row: Row): Name | undefined {
  if (!row.lead || row.lead.peer === 'floor') return undefined
  return (isRate(row.measure) ? row.lead.ratio < 1 : row.lead.ratio > 1) ? row.lead.peer : 'edgemux'
}

type Cell = (row: Row, name: Name) => string

/** A column for each contender that has a figure in these rows. */
function columnEach(rows: Row[], cell: Cell): Column[] {
  const names = NAMES.filter((name) => rows.some(({ figures }) => name in figures))
  return names.map((name) => [CONTENDERS[name].label, (row) => cell(row, name)])
}

const figure: Cell = (row, name) => {
  const text = formatFigure(row.figures[name], isExact(row))
  return name === winnerOf(row) ? `**${text}**` : text
}
const cpu: Cell = ({ serverCpu }, name) => formatFigure(serverCpu?.[name])

const label: Column = ['Measure', ({ measure }) => measure.label]
const labelWithUnit: Column = ['Measure', ({ measure }) => `${measure.label} (${measure.unit})`]
const lead: Column = ['To best peer', formatLead]
const range: Column = ['Range', (row) => formatSpan(row.lead?.range)]

/** The tables of the docs page, by the name of their place in it. */
export function tablesOf(all: Row[]): Record<string, string> {
  function table(name: Measure['table'], first: Column, cell: Cell, last: Column[]): string {
    const rows = all.filter(({ measure }) => measure.table === name)
    return markdown(rows, first, [...columnEach(rows, cell), ...last])
  }
  return {
    speed: table('speed', labelWithUnit, figure, [lead, range]),
    delivery: table('delivery', labelWithUnit, figure, [['Ratio', formatLead], range]),
    cost: table('cost', labelWithUnit, figure, [lead, range]),
    variants: table('variants', labelWithUnit, figure, [lead]),
    cpu: table('speed', label, cpu, []),
    wire: table('wire', label, figure, [lead]),
  }
}

/** A row's name outside its table. */
export const titleOf = ({ measure: { table, label } }: Row): string =>
  table === 'wire' ? `Bytes on the wire: ${label}` : label

/** A list of the measures on which a peer is ahead of edgemux. */
export function lossesOf(rows: Row[]): string {
  const lines = rows.flatMap((row) => {
    const winner = winnerOf(row) ?? 'edgemux'
    if (winner === 'edgemux') return []
    return `- ${titleOf(row)}: ${CONTENDERS[winner].label}`
  })
  return lines.join('\n') || 'None in this run.'
}
