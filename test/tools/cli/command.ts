import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import { build } from 'esbuild'
import { afterAll, expect } from 'vitest'
import { typecheck } from '../../support/typecheck.ts'
import { ROOT } from '../../support/workerd.ts'

const folders = []
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true })
})

/** An empty folder, which lasts until the test file ends. */
export function scratch() {
  folders.push(mkdtempSync(join(tmpdir(), 'edgemux-cli-')))
  return folders.at(-1)
}

/** Runs the command from its source. */
export async function edgemux(args, { cwd = scratch(), input = '' } = {}) {
  const child = spawn(process.execPath, [join(ROOT, 'src/tools/cli/index.ts'), ...args], { cwd })
  child.stdin.on('error', () => {}).end(input)
  const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')])
  return { code, stdout, stderr }
}

export const definitionOf = (procedures, definitions = {}) => ({ schemaVersion: '0.0.8', procedures, definitions })

/**
 * Generates a client from a URL, a file or a definition, checks that it compiles with `usage` beside it, and loads it.
 */
export async function generate(source, usage = '') {
  const cwd = scratch()
  const [name, input] = typeof source === 'string' ? [source, ''] : ['-', JSON.stringify(source)]
  const { code, stderr } = await edgemux(['codegen', name, '--out', 'client.ts'], { cwd, input })
  expect(code, stderr).toBe(0)

  const tsconfig = join(ROOT, 'tsconfig.json')
  const compilerOptions = { types: [], noUnusedLocals: true, noUnusedParameters: true }
  writeFileSync(join(cwd, 'tsconfig.json'), JSON.stringify({ extends: tsconfig, compilerOptions, include: ['*.ts'] }))
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }')
  writeFileSync(join(cwd, 'usage.ts'), usage)
  expect(await typecheck(cwd)).toBe('')

  const outfile = join(cwd, 'client.mjs')
  await build({ entryPoints: [join(cwd, 'client.ts')], outfile, bundle: true, format: 'esm', tsconfig })
  const { createClient } = await import(pathToFileURL(outfile).href)
  return { createClient, file: join(cwd, 'client.ts'), warnings: stderr.split('\n').filter(Boolean) }
}
