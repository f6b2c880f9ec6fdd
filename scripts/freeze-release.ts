// Adds a release to test/released, from a built checkout of it: npm run freeze -- <checkout>
import { execFileSync } from 'node:child_process'
import { cpSync, globSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import { build } from 'esbuild'
import { entryPointsOf, ROOT, withProject } from './api/declarations.ts'

const FROZEN = join(ROOT, 'test/released/frozen')
const BUNDLES = { client: ['./client'], server: ['.', './http', './ws', './cloudflare'] }
/** The example app and the type tests, which between them call what every entry point exports. */
const PROGRAMS = ['workers/index.ts', 'test/*/*.check.ts', 'test/types/exported.ts']

if (!process.argv[2]) throw new Error('Name the folder of a built checkout of the release')
const checkout = resolve(process.argv[2])
const dist = join(checkout, 'dist')
const { version, type, exports } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'))

const git = (...args: string[]): string => execFileSync('git', args, { cwd: checkout, encoding: 'utf8' }).trim()

/** Copies `roots`, and the files below `from` that they reach. */
function copyReached(roots: string[], from: string, to: string): void {
  const reached = withProject(roots, new Map(), ({ program }) => program.getSourceFileNames())
  for (const path of reached.map((file) => relative(from, file))) {
    if (!/^\.\.|node_modules/.test(path)) cpSync(join(from, path), join(to, path))
  }
}

async function bundle(folder: string): Promise<void> {
  for (const [name, entries] of Object.entries(BUNDLES)) {
    const contents = entries.map((entry) => `export * from '${exports[entry].default}'`).join('\n')
    await build({
      stdin: { contents, resolveDir: checkout },
      outfile: join(folder, `${name}.js`),
      bundle: true,
      minify: true,
      format: 'esm',
      packages: 'external',
    })
  }
}

const gitHead = git('rev-parse', 'HEAD')
const commit = gitHead.slice(0, 7)
const earlier = readdirSync(FROZEN)
if (earlier.some((name) => name.endsWith(`-${commit}`))) throw new Error(`${commit} is frozen already`)
if (git('status', '--porcelain', '--untracked-files=no')) throw new Error(`${checkout} differs from ${commit}`)

const folder = join(FROZEN, `${earlier.length + 1}-${commit}`)
try {
  await bundle(folder)
  copyReached([...entryPointsOf(checkout, dist).values()], dist, join(folder, 'types'))
  copyReached(globSync(PROGRAMS.map((pattern) => join(checkout, pattern))), checkout, join(folder, 'programs'))
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify({ version, gitHead, type, exports }, null, 2)}\n`)
  execFileSync(process.execPath, [join(ROOT, 'test/released/capture.ts'), checkout], { stdio: 'inherit' })
} catch (error) {
  rmSync(folder, { recursive: true, force: true })
  throw error
}
console.log(`Wrote ${relative(ROOT, folder)}`)
