import { once } from 'node:events'
import { readdirSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { describe, expect, onTestFinished, test } from 'vitest'
import { ROOT } from '../../support/workerd.ts'
import { definitionOf } from './command.ts'
import { project, soon } from './project.ts'

const appOf = (...names) =>
  JSON.stringify(definitionOf(Object.fromEntries(names.map((name) => [name, { path: `/${name}` }]))))

/** Shaped as Arri's are: options beside an asynchronous `run`. It also spoils the definition that it was given. */
const LIST = `import { appendFile } from 'node:fs/promises'
export default {
  options: { outputFile: 'list.txt' },
  async run(definition, isWatching) {
    await appendFile(this.options.outputFile, Object.keys(definition.procedures) + ' ' + isWatching + '\\n')
    delete definition.procedures
  },
}`

test('generators run in turn, each on a definition of its own, and no client is printed', async () => {
  const { run, read } = project({ 'app.json': appOf('a', 'b'), 'one.mjs': LIST, 'my#two.mts': LIST })
  const result = await run('codegen app.json --generator one.mjs -g my#two.mts')
  expect(result).toEqual({ code: 0, stdout: 'Ran one.mjs\nRan my#two.mts\n', stderr: '' })
  expect(read('list.txt')).toBe('a,b false\na,b false\n')
})

test('the TypeScript generator as a plugin writes what --out does', async () => {
  const entry = pathToFileURL(join(ROOT, 'src/tools/cli/codegen/index.ts'))
  const plugin = `import { typescriptGenerator } from '${entry}'
    export default typescriptGenerator({ outputFile: 'src/plugged.ts' })`
  const { run, read } = project({ 'app.json': appOf('a'), 'ts.mjs': plugin })
  expect((await run('codegen app.json -g ts.mjs --out client.ts')).code).toBe(0)
  expect(read('client.ts')).toContain('createClient')
  expect(read('src/plugged.ts')).toBe(read('client.ts'))
})

test('a generator compiled to CommonJS runs', async () => {
  const code = 'exports.__esModule = true; exports.default = { run: (app) => console.log(app.schemaVersion) }'
  const { run } = project({ 'app.json': appOf('a'), 'old.cjs': code })
  expect((await run('codegen app.json -g old.cjs')).stdout).toBe('0.0.8\nRan old.cjs\n')
})

test.for([
  ['export const run = () => {}', /default export of g.mjs must have run\(definition\)\n$/],
  ['export default (options) => ({ run() {} })', /call it with its options/],
  ["import 'not-installed'", /g.mjs cannot be loaded: .*not-installed/],
  ['export default { async run() { throw new Error("No SDK") } }', /g.mjs failed: Error: No SDK\n.*g.mjs:1:\d+\)\n$/],
  ['export default { run() { throw undefined } }', /g.mjs failed: undefined/],
])('a generator that is wrong is named: %s', async ([code, message]) => {
  const { run } = project({ 'app.json': appOf('a'), 'g.mjs': code })
  expect(await run('codegen app.json -g g.mjs')).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(message),
  })
})

test.for([
  ['broken.json -g g.mjs', 1, 'broken.json: At schemaVersion'],
  ['app.json -g missing.mjs -o client.ts', 1, 'no generator file missing.mjs'],
  ['app.json -g g.mjs -o g.mjs', 2, 'the generator itself'],
  ['app.json --watch', 2, 'needs --out or --generator'],
  ['- --watch -o client.ts', 2, 'not standard input'],
])('codegen %s writes nothing', async ([line, code, message]) => {
  const { run, cwd } = project({ 'app.json': appOf('a'), 'broken.json': '{}', 'g.mjs': LIST })
  expect(await run(`codegen ${line}`)).toMatchObject({ code, stderr: expect.stringContaining(message) })
  expect(readdirSync(cwd).sort()).toEqual(['app.json', 'broken.json', 'g.mjs'])
})

describe('--watch', () => {
  test('follows a file, and keeps the last good output while it is broken', async () => {
    const { watch, write, read } = project({ 'app.json': appOf('first'), 'g.mjs': LIST })
    const output = watch('codegen app.json -g g.mjs -o client.ts')
    await soon(() => output.stdout).toContain('Ran g.mjs')
    write('app.json', '{')
    await soon(() => output.stderr).toContain('cut short')
    expect(read('client.ts')).toContain('first')
    write('app.json', appOf('second'))
    await soon(() => read('list.txt')).toBe('first true\nsecond true\n')
    expect(read('client.ts')).toContain('second')
  })

  test('retries a failed write, says the failure once, and repeats no generator that has run', async () => {
    const flaky = `let runs = 0
      export default { run() { if (++runs < 3) throw 'Not yet' } }`
    const files = { 'app.json': appOf('a'), 'client.ts': 'mine', 'g.mjs': LIST, 'flaky.mjs': flaky }
    const { watch, cwd } = project(files)
    const output = watch('codegen app.json -o client.ts -g g.mjs -g flaky.mjs')
    await soon(() => output.stderr).toContain('not written by edgemux codegen')
    rmSync(join(cwd, 'client.ts'))
    await soon(() => output.stdout).toContain('Ran flaky.mjs')
    expect(output.stdout).toMatch(/^Watching.*\nWrote client.ts.*\nRan g.mjs\nRan flaky.mjs\n$/)
    expect(output.stderr).toMatch(/^edgemux: .*not written.*\nedgemux: .*Not yet\n$/)
  })

  test('waits for a server, says a failure once, and runs only on a change', async () => {
    const answers = [undefined, undefined, appOf('a'), appOf('a'), appOf('b')]
    const server = createServer((_, response) => {
      const body = answers.length > 1 ? answers.shift() : answers[0]
      response.writeHead(body ? 200 : 503).end(body)
    })
    await once(server.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => void server.close())
    const { watch, read } = project({ 'g.mjs': LIST })
    const output = watch(`codegen http://127.0.0.1:${server.address().port}/ -g g.mjs`)
    await soon(() => read('list.txt')).toBe('a true\nb true\n')
    expect(output.stderr).toMatch(/^edgemux: .* answered 503\n$/)
  })
})
