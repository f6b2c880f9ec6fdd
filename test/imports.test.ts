import { spawnSync } from 'node:child_process'
import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'

/** The import rules that these files break in a project of their own, under this project's configuration. */
function brokenBy(files) {
  const cwd = mkdtempSync(join(tmpdir(), 'edgemux-imports-'))
  onTestFinished(() => rmSync(cwd, { recursive: true }))
  copyFileSync('biome.json', join(cwd, 'biome.json'))
  for (const [name, text] of Object.entries(files)) {
    const path = join(cwd, 'src', name)
    mkdirSync(dirname(path), { recursive: true })
    writeFileSync(path, text)
  }
  const args = ['lint', 'src', '--vcs-enabled=false', '--reporter=github']
  const { stdout, status } = spawnSync(resolve('node_modules/.bin/biome'), args, { cwd, encoding: 'utf8' })
  const rules = [...new Set(stdout.match(/(?<=title=lint\/\w+\/)\w+/g))]
  expect(status).toBe(rules.length ? 1 : 0)
  return rules
}

const usingValue = (name, from) => `import { ${name} } from '${from}'\nexport const used = ${name}\n`
const usingType = (name, from) => `import type { ${name} } from '${from}'\nexport type Used = ${name}[]\n`

test('the linter refuses a circle, even one of types', () => {
  const files = {
    'router/a.ts': "import type { B } from './b.ts'\nexport type A = B[]\n",
    'router/b.ts': "import type { A } from './a.ts'\nexport type B = A[]\n",
  }
  expect(brokenBy(files)).toEqual(['noImportCycles'])
})

test.for([
  ['messages/a.ts', usingType('Schema', '../schema/standard.ts')],
  ['schema/values/a.ts', usingValue('Call', '../../router/call.ts')],
  ['router/a.ts', usingValue('admit', '../transports/ws/upgrade.ts')],
  ['transports/ws/a.ts', usingValue('namespaceOf', '../../platforms/cloudflare/binding.ts')],
  ['state/rooms/a.ts', usingValue('env', 'cloudflare:workers')],
  ['state/rooms/b.ts', usingValue('local', '../../platforms/local/platform.ts')],
  ['state/core/a.ts', usingType('OpenRoom', '../rooms/open-room.ts')],
  ['platforms/local/a.ts', usingValue('namespaceOf', '../cloudflare/binding.ts')],
  ['platforms/cloudflare/a.ts', usingValue('DatabaseSync', 'node:sqlite')],
  ['state/a.ts', usingValue('createClient', '../client/client.ts')],
  ['client/a.ts', usingValue('createRouter', '../router/router.ts')],
  ...['messages', 'schema', 'router', 'transports/ws', 'client'].map((core) => [
    `${core}/b.ts`,
    usingValue('twoWay', '../features/two-way/client.ts'),
  ]),
  ['features/files/a.ts', usingValue('createClient', '../../client/preset.ts')],
  ['client/d.ts', usingValue('DeclaredError', '../router/failure.ts')],
  ['client/c.ts', usingValue('admit', '../transports/ws/upgrade.ts')],
])('the linter refuses an import that runs the wrong way (%s)', ([name, text]) => {
  expect(brokenBy({ [name]: text })).toEqual(['noRestrictedImports'])
})

test("the linter lets imports run down, and the client take the server's types", () => {
  const files = {
    'state/a.ts': usingValue('Call', '../router/call.ts'),
    'client/preset.ts': usingValue('twoWay', '../features/two-way/client.ts'),
    'client/a.ts': usingType('Router', '../router/router.ts'),
  }
  expect(brokenBy(files)).toEqual([])
})
