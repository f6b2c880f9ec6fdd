import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { examplesOf } from '../../docs/examples.ts'
import { typecheck } from '../../support/typecheck.ts'
import { ROOT } from '../../support/workerd.ts'

const run = promisify(execFile)
const RUNTIMES = join(import.meta.dirname, 'runtimes')

export const BUN = join(RUNTIMES, 'node_modules/bun/bin/bun.exe')
export const DENO = join(RUNTIMES, 'node_modules/deno', process.platform === 'win32' ? 'deno.exe' : 'deno')

/** Installs the hosts, unless this lockfile's are there. The scripts of `bun` and `deno` put their programs in place. */
async function installHosts() {
  const lockfile = readFileSync(join(RUNTIMES, 'package-lock.json'), 'utf8')
  const installed = join(RUNTIMES, 'node_modules/.installed-lockfile')
  if (existsSync(installed) && readFileSync(installed, 'utf8') === lockfile) return
  await run('npm ci --no-audit --no-fund', { cwd: RUNTIMES, shell: true })
  writeFileSync(installed, lockfile)
}

/** A project with the recipes of docs/recipes/hosts.md and a build of today's edgemux. It finds other packages above it. */
export async function createProject() {
  await installHosts()
  const folder = mkdtempSync(join(RUNTIMES, 'project-'))
  const write = (name, text) => writeFileSync(join(folder, name), text)
  const edgemux = join(folder, 'node_modules/edgemux')
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc')
  const build = ['--project', 'tsconfig.build.json', '--noCheck', '--outDir', join(edgemux, 'dist')]
  await run(process.execPath, [tsc, ...build], { cwd: ROOT })
  copyFileSync(join(ROOT, 'package.json'), join(edgemux, 'package.json'))
  write(
    'package.json',
    JSON.stringify({ type: 'module', dependencies: { edgemux: '*', hono: '*', crossws: '*', zod: '*' } }),
  )
  for (const { name, code } of examplesOf('docs/recipes/hosts.md')) write(name, code)
  for (const name of ['router.ts', 'bun-defaults.ts']) copyFileSync(join(import.meta.dirname, name), join(folder, name))
  const servers = []

  return {
    /** Compiles a recipe into `out`, with its host's types, and returns what the compiler complains of. */
    compile(name, types) {
      const compilerOptions = {
        strict: true,
        skipLibCheck: true,
        target: 'es2023',
        module: 'nodenext',
        types: [types],
        rewriteRelativeImportExtensions: true,
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        outDir: 'out',
      }
      write(`${types}.json`, JSON.stringify({ compilerOptions, files: [name] }))
      return typecheck(join(folder, `${types}.json`))
    },

    /** Starts a server on a free port, and resolves with the origin that it prints. */
    serve(program, ...args) {
      const env = { ...process.env, PORT: '0', NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' }
      const server = spawn(program, args, { cwd: folder, env: { ...env, DENO_DIR: join(folder, 'deno-cache') } })
      servers.push(server)
      return new Promise((resolve, reject) => {
        let output = ''
        const read = (chunk) => {
          output += chunk
          const origin = /http:\/\/127\.0\.0\.1:\d+(?=\D)/.exec(output)?.[0]
          if (origin) resolve(origin)
        }
        server.stdout.on('data', read)
        server.stderr.on('data', read)
        server.on('error', reject).on('close', () => reject(new Error(`${program} ended:\n${output}`)))
      })
    },

    async remove() {
      await Promise.all(servers.map((server) => server.kill('SIGKILL') && once(server, 'exit')))
      rmSync(folder, { recursive: true })
    },
  }
}
