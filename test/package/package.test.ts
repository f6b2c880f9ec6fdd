import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { build } from 'esbuild'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { launchBrowser } from '../support/browser.ts'
import { startExample } from '../support/example.ts'
import { ROOT, startWorker } from '../support/workerd.ts'
import { INSTALL_TIMEOUT, pack, pinned, run, runTool, USER_ENV } from './npm.ts'

const scratch = mkdtempSync(join(tmpdir(), 'edgemux-package-'))
const checkout = join(scratch, 'checkout')
const app = join(scratch, 'app')
const project = join(scratch, 'My Café')
let tarball

async function installApp() {
  cpSync(join(ROOT, 'test/package/app'), app, { recursive: true })
  writeFileSync(join(app, 'package.json'), '{ "type": "module" }')
  const packages = ['hono', 'zod', '@cloudflare/workers-types', '@tanstack/query-core'].map(pinned)
  await run(app, ['npm', 'install', tarball, ...packages, 'typescript@5.9.3'])
}

async function installProject() {
  await run(scratch, ['node', join(checkout, manifest.bin.edgemux), 'init', project])
  await run(project, ['npm', 'install'])
}

beforeAll(async () => {
  tarball = await pack(checkout)
  await Promise.all([installApp(), installProject()])
}, INSTALL_TIMEOUT)

afterAll(() => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }))

describe('the tarball', () => {
  test('passes publint', async () => {
    expect(await runTool(scratch, ['publint', '--strict', tarball])).toContain('All good')
  })

  test('passes Are the Types Wrong', async () => {
    const report = await runTool(scratch, ['attw', '--profile', 'esm-only', '--format', 'ascii', tarball])
    for (const entry of Object.keys(manifest.exports)) expect(report).toContain(`"edgemux${entry.slice(1)}"`)
  })
})

describe('installed in an empty folder', () => {
  const bundle = (options) =>
    build({ absWorkingDir: app, bundle: true, write: false, metafile: true, format: 'esm', ...options })

  test('it answers calls and streams over both transports in workerd', async () => {
    const { outputFiles } = await bundle({ entryPoints: ['worker.ts'], external: ['cloudflare:*'] })
    const options = { script: outputFiles[0].text, bindings: { GREETING: 'Hello' } }
    const worker = await startWorker('test/package/app/worker.ts', options)
    onTestFinished(worker.stop)

    const results = JSON.parse(await run(app, [process.execPath, 'run.ts', worker.origin]))
    const expected = { message: 'Hello Ada', book: [0, '1152921504606846977'], events: [{ n: 1 }, { n: 2 }] }
    expect(results).toEqual(['http', 'ws'].map((transport) => ({ ...expected, transport })))

    await run(app, ['npx', '--no', 'edgemux', 'codegen', `${worker.origin}/rpc/__definition`, '-o', 'generated.ts'])
    const script = `import { createClient } from './generated.ts'
      console.log(await createClient({ baseUrl: '${worker.origin}' }).sayHello({ name: 'Ada' }))`
    expect(await run(app, [process.execPath, '--input-type=module', '--eval', script])).toContain('Hello Ada')
  })

  test.for(['client', 'client/base', 'query', 'generated'])(
    'edgemux/%s brings no server code, Zod or Hono',
    async (entry) => {
      const { metafile } = await bundle({ stdin: { contents: `export * from 'edgemux/${entry}'`, resolveDir: app } })
      const inputs = Object.keys(metafile.inputs)
      const allowed =
        /^<stdin>$|^node_modules\/edgemux\/dist\/(client|messages|features|integrations\/query|generated)\//
      expect(inputs).toContain('node_modules/edgemux/dist/client/proxy.js')
      expect(inputs.filter((input) => !allowed.test(input))).toEqual([])
    },
  )

  describe.for([
    ['5.9', (args) => run(app, ['node', 'node_modules/typescript/bin/tsc', ...args])],
    ['7', (args) => runTool(app, ['tsc', ...args])],
  ])('under TypeScript %s', ([version, tsc]) => {
    const outDir = join(app, `out-${version}`)
    function compile(files, options) {
      const emit = { declaration: true, emitDeclarationOnly: true, allowImportingTsExtensions: true, outDir }
      const compilerOptions = { strict: true, target: 'es2022', skipLibCheck: true, types: [], ...emit, ...options }
      writeFileSync(join(app, 'check.json'), JSON.stringify({ compilerOptions, files }))
      return tsc(['--project', 'check.json'])
    }
    const browser = { module: 'esnext', moduleResolution: 'bundler', lib: ['es2022', 'dom'] }

    test('a Worker compiles with declarations', async () => {
      await compile(['worker.ts'], { module: 'nodenext', lib: ['es2022'], types: ['@cloudflare/workers-types'] })
      const declarations = readFileSync(join(outDir, 'router.d.ts'), 'utf8')
      expect(declarations).toContain('import("edgemux").Router<')
      expect(declarations).not.toMatch(/\bany\b|node_modules/)
    })

    test('a front end compiles with declarations and without Workers types', async () => {
      expect(await compile(['front.ts'], browser)).toBe('')
    })

    test('without edgemux/cloudflare it does not even need skipLibCheck', async () => {
      expect(await compile(['plain-front.ts'], { ...browser, skipLibCheck: false })).toBe('')
    })
  })
})

describe('edgemux init', () => {
  const filesOf = (folder) => readdirSync(folder, { recursive: true }).sort()

  test('gives the project the copy that ran it, whether installed or a checkout', async () => {
    expect(filesOf(join(project, 'node_modules/edgemux'))).toEqual(filesOf(join(app, 'node_modules/edgemux')))
    await run(app, ['npx', '--no', 'edgemux', 'init', '../second'])
    const tarballOf = (folder) => readFileSync(join(folder, 'vendor/edgemux.tgz'))
    expect(tarballOf(join(scratch, 'second')).equals(tarballOf(project))).toBe(true)
  })

  test('writes a project that passes its tests and its type check, and bundles for a deploy', async () => {
    expect(await run(project, ['npm', 'test'])).toMatch(/Tests +4 passed/)
    await run(project, ['npm', 'run', 'typecheck'])
    expect(await run(project, ['npm', 'run', 'deploy', '--', '--dry-run'])).toContain('Total Upload')
    expect(readFileSync(join(project, 'wrangler.toml'), 'utf8')).toContain('name = "my-cafe"')
    expect(readFileSync(join(project, '.gitignore'), 'utf8')).toContain('node_modules')
  })

  test('writes a page that calls and streams under npm run dev', async () => {
    const dev = await startExample({ cwd: project, env: USER_ENV })
    onTestFinished(dev.stop)
    const browser = await launchBrowser()
    onTestFinished(() => browser.close())
    const page = await browser.newPage()
    await page.goto(dev.origin)
    await page.getByLabel('Up to').fill('2')
    for (const name of ['Say hello', 'Count']) await page.getByRole('button', { name }).click()
    await expect.poll(() => page.locator('output').allTextContents()).toEqual(['Hello Ada', '2 of 2'])
  })
})
