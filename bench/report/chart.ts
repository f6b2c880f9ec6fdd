import { CONTENDERS, NAMES } from '../contenders/index.ts'
import type { Row } from '../measures/measure.ts'
import { formatFigure, formatLead, formatSpan } from './format.ts'

const PANEL = { width: 420, height: 190 }
const BAR = { left: 84, longest: 250, height: 15, pitch: 21 }
const MARGIN = 20

// It paints its own background, as a page's theme need not be the one that the image is told of.
const STYLE = `
text { font: 13px system-ui, sans-serif; fill: #1f2328 }
.title { font-weight: 600 }
.page { fill: #fff }
.bar { fill: #8c959f }
.edgemux { fill: #d9570f }
.floor { fill: none; stroke: #8c959f }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 }
  .page { fill: #0d1117 }
  .edgemux { fill: #f6823b }
}`

function panel(row: Row, at: number): string {
  const { measure, figures, lead } = row
  const names = NAMES.filter((name) => name in figures)
  const top = Math.max(...Object.values(figures))
  const bars = names.map((name, line) => {
    const y = 44 + line * BAR.pitch
    const width = Math.max(1, Math.round((Number(figures[name]) / top) * BAR.longest))
    return [
      `<text x="${BAR.left - 8}" y="${y + 12}" text-anchor="end">${CONTENDERS[name].label}</text>`,
      `<rect class="bar ${name}" x="${BAR.left}" y="${y}" width="${width}" height="${BAR.height}" rx="2"/>`,
      `<text x="${BAR.left + width + 6}" y="${y + 12}">${formatFigure(figures[name])}</text>`,
    ].join('')
  })
  const corner = [MARGIN + (at % 2) * PANEL.width, MARGIN + Math.floor(at / 2) * PANEL.height]
  const title = `<text class="title" y="14">${measure.label} (${measure.unit})</text>`
  const ratio = `<text y="33">${formatLead(row)}, from ${formatSpan(lead?.range)} in three runs</text>`
  return [`<g transform="translate(${corner})">`, title, ratio, ...bars, '</g>'].join('\n')
}

/** A bar chart for each row, two abreast. */
export function chartOf(rows: Row[]): string {
  const width = 2 * (PANEL.width + MARGIN)
  const height = Math.ceil(rows.length / 2) * PANEL.height + MARGIN
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">`,
    '<title>The rates of edgemux and its peers. Longer is better.</title>',
    `<style>${STYLE}\n</style>`,
    `<rect class="page" width="${width}" height="${height}" rx="6"/>`,
    ...rows.map(panel),
    '</svg>\n',
  ].join('\n')
}
