import { execFile } from 'node:child_process'
import { existsSync, globSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { anchorsOf } from '../../scripts/api/anchors.ts'
import { typecheck } from '../support/typecheck.ts'
import { ROOT } from '../support/workerd.ts'
import { DOCS, examplesOf, PAGES, textOf, writeExamples } from './examples.ts'

const run = promisify(execFile)

// In one run of the compiler, since each run also checks the whole source.
test('the examples of every page compile', async () => {
  const folders = PAGES.filter((page) => examplesOf(page).length).map(writeExamples)
  const project = join(folders[0], 'all.json')
  writeFileSync(project, JSON.stringify({ extends: './tsconfig.json', include: folders }))
  expect(await typecheck(project)).toBe('')
})

const hasTests = (page) => examplesOf(page).some(({ name }) => /\.test\.tsx?$/.test(name))

test.for(PAGES.filter(hasTests))('the tests shown in %s pass', async (page) => {
  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs')
  const { stdout } = await run(process.execPath, [vitest, 'run', '--no-color'], { cwd: writeExamples(page) })
  expect(stdout).toMatch(/Tests +\d+ passed/)
})

const proseOf = (page) => textOf(page).replace(/^```.*?^```$/gms, '')
const headingsOf = (page) => Array.from(proseOf(page).matchAll(/^#+ (.*)$/gm), ([, heading]) => heading)

const linksOf = (page) =>
  Array.from(proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g), ([link, path, anchor]) => ({
    link,
    target: path ? join(page, '..', path) : page,
    anchor,
  }))

test.for(['README.md', ...DOCS])('the links of %s lead somewhere', (page) => {
  const broken = linksOf(page).filter(
    ({ target, anchor }) =>
      !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(headingsOf(target)).includes(anchor)),
  )
  expect(broken.map(({ link }) => link)).toEqual([])
})

test('every page can be reached from the index', () => {
  const reached = new Set(['docs/README.md'])
  for (const page of reached) {
    for (const { target } of linksOf(page)) if (DOCS.includes(target)) reached.add(target)
  }
  expect(DOCS.filter((page) => !reached.has(page))).toEqual([])
})

test('the architecture names every folder of the source', () => {
  const rows = textOf('docs/internals/architecture.md').split('\n')
  const folders = globSync(['*/', '*/*/'], { cwd: join(ROOT, 'src') })
  const isNamed = ([top, below = `src/${top}`]) =>
    rows.some((row) => row.startsWith(`| \`src/${top}\``) && row.includes(`\`${below}\``))
  expect(folders).toContain('client/calls')
  expect(folders.filter((folder) => !isNamed(folder.split('/')))).toEqual([])
})
