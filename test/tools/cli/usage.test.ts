import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import manifest from '../../../package.json' with { type: 'json' }
import template from '../../../template/package.json' with { type: 'json' }
import { edgemux, scratch } from './command.ts'

test.for([['--help'], ['-h'], ['codegen', '--help']])('%s shows the usage', async (args) => {
  expect(await edgemux(args)).toEqual({ code: 0, stdout: expect.stringMatching(/init <dir>.*codegen/s), stderr: '' })
})

test('--version shows the version', async () => {
  expect(await edgemux(['--version'])).toEqual({ code: 0, stdout: `${manifest.version}\n`, stderr: '' })
})

test.for([
  ['', 'Name a command'],
  ['build', 'no command "build"'],
  ['init', 'needs a folder'],
  ['init a b', 'does not expect "b"'],
  ['init a --out b', 'no option --out'],
  ['init a --template vue', 'no template "vue": use plain or react'],
  ['codegen', 'needs a URL or a file'],
  ['codegen a --force', '--force'],
  ['codegen a --out', '--out'],
  ['codegen a --header a:b', 'needs a URL'],
])('"%s" exits with 2 and writes nothing', async ([line, message]) => {
  const cwd = scratch()
  const result = await edgemux(line.split(' ').filter(Boolean), { cwd })
  expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) })
  expect(readdirSync(cwd)).toEqual([])
})

test('init names all that is in its way, and writes nothing', async () => {
  const cwd = scratch()
  writeFileSync(join(cwd, 'package.json'), 'mine')
  writeFileSync(join(cwd, 'src'), 'a file where a folder goes')
  symlinkSync('missing', join(cwd, 'README.md'))
  mkdirSync(join(cwd, 'test'))
  const { code, stderr } = await edgemux(['init', '.'], { cwd })
  expect(code).toBe(1)
  expect(stderr.match(/(?<=^ {2}).+/gm)).toEqual(['README.md', 'package.json', 'src'])
  expect(readdirSync(cwd, { recursive: true }).sort()).toEqual(['README.md', 'package.json', 'src', 'test'])
  expect(readFileSync(join(cwd, 'package.json'), 'utf8')).toBe('mine')
})

test('the template asks for the versions that edgemux is tested with', () => {
  const { edgemux: _, ...wanted } = { ...template.dependencies, ...template.devDependencies }
  expect(manifest.devDependencies).toMatchObject(wanted)
})
