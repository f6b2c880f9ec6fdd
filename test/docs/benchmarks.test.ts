import { expect, test } from 'vitest'
import { MEASURES } from '../../bench/measures/index.ts'
import { pageWith } from '../../bench/report/page.ts'
import { readPublished, refreshed, rowsOf } from '../../bench/report/published.ts'
import { textOf } from './examples.ts'

/** Without the padding that the formatter gives tables. */
const compact = (page) => page.replace(/^\|[-:| ]+$/gm, '').replace(/ +/g, ' ')

const rowOf = (id, edgemux) => ({ measure: MEASURES.find((measure) => measure.id === id), figures: { edgemux } })

test('the page shows the published figures', () => {
  expect(compact(textOf('docs/reference/benchmarks.md'))).toBe(compact(pageWith(readPublished())))
})

test('a row that is measured again replaces only itself, and the page says when', () => {
  const before = refreshed([], 'On Monday.', [rowOf('ws-echo', 111), rowOf('size-client', 222)])
  const after = refreshed(before, 'On Friday.', [rowOf('ws-echo', 333)])
  expect(rowsOf(after)).toEqual([rowOf('ws-echo', 333), rowOf('size-client', 222)])
  expect(pageWith(after)).toMatch(/On Monday\.\n\n.*On Friday\.\n\n- ws, small echo, 64 in flight\n\n<!--/)
})

test('a setting goes with the last of its rows, and a row with its measure', () => {
  const before = [{ setting: 'On Monday.', results: { 'ws-echo': { figures: {} }, gone: { figures: {} } } }]
  expect(refreshed(before, 'On Friday.', [rowOf('ws-echo', 333)]).map(({ setting }) => setting)).toEqual(['On Friday.'])
})
