import { execFile } from 'node:child_process'
import { cpSync, readFileSync, symlinkSync } from 'node:fs'
import { delimiter, join, relative } from 'node:path'
import { pathToFileURL } from 'node:url'
import { WRANGLER_ENV } from '../support/example.ts'
import { ROOT } from '../support/workerd.ts'

/** Installing may have to fill npm's cache first. */
export const INSTALL_TIMEOUT = 600_000

/** Without the checkout's tools, so that `node` is the machine's own, as it is for a user. */
export const USER_ENV = {
  ...WRANGLER_ENV,
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
}

/** Runs a command and resolves with its output. A failure holds all that it printed. */
export function run(cwd, [command, ...args], env = USER_ENV) {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    )
  })
}

/** Runs one of the checkout's tools. */
export const runTool = (cwd, [tool, ...args]) =>
  run(cwd, [join(ROOT, 'node_modules/.bin', tool), ...args], WRANGLER_ENV)

/** `name@version` of a package as the checkout has it. */
export const pinned = (name) =>
  `${name}@${JSON.parse(readFileSync(join(ROOT, 'node_modules', name, 'package.json'), 'utf8')).version}`

/** Builds and packs a copy of the checkout, so that the checkout's own `dist` is left alone. Returns the tarball. */
export async function pack(copy) {
  const filter = (path) => !/^(node_modules|dist|bench|test|workers|\..*)$/.test(relative(ROOT, path))
  cpSync(ROOT, copy, { recursive: true, filter })
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'))
  const output = await run(copy, ['npm', 'pack'])
  return join(copy, output.trim().split('\n').at(-1))
}

/** Commits the checkout as it is to a new repository. Returns its URL, as npm takes it. */
export async function commit(repository) {
  const settings = ['user.name=Test', 'user.email=test@example.com', 'commit.gpgSign=false'].flatMap((one) => [
    '-c',
    one,
  ])
  const git = (...args) => run(ROOT, ['git', ...settings, '--git-dir', repository, '--work-tree', ROOT, ...args])
  await git('init')
  await git('add', '--all')
  await git('commit', '--message', 'The checkout')
  return `git+${pathToFileURL(repository)}`
}
