import { expect, test } from 'vitest'
import { textOf } from './examples.ts'

const { exports } = JSON.parse(textOf('package.json'))
const { paths } = JSON.parse(textOf('tsconfig.json')).compilerOptions
const ENTRY_POINTS = Object.keys(exports)
  .filter((path) => path !== './package.json')
  .map((path) => `edgemux${path.slice(1)}`)

test('the package and the compiler know the same entry points', () => {
  expect(Object.keys(paths).sort()).toEqual(ENTRY_POINTS.toSorted())
})

test.for(ENTRY_POINTS)('%s names each of its exports', (entry) => {
  expect(textOf(paths[entry][0])).not.toMatch(/^export (\*|default|async)/m)
})
