import { spawnSync } from 'node:child_process'
import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, dirname, join, resolve } from 'node:path'
import { Failure, UsageFailure } from './failure.ts'
import { ownManifest, PACKAGE_ROOT } from './own-package.ts'
import { quote } from './source-text.ts'

/** The folder of each template, by its name. */
const TEMPLATES = new Map([
  ['plain', 'template'],
  ['react', 'template-react'],
])
/** What a template calls itself, and where its package.json looks for edgemux. */
const PLACEHOLDER = 'edgemux-app'
const TARBALL = join('vendor', 'edgemux.tgz')

/** A name that both npm and Workers take. */
function nameOf(dir: string): string {
  const words = basename(resolve(dir)).normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
  return (
    words
      .replace(/[^a-z\d]+/g, '-')
      .slice(0, 54)
      .replace(/^-|-$/g, '') || PLACEHOLDER
  )
}

function folderOf(template: string): string {
  const folder = TEMPLATES.get(template)
  if (folder) return join(PACKAGE_ROOT, folder)
  throw new UsageFailure(`There is no template ${quote(template)}: use ${[...TEMPLATES.keys()].join(' or ')}`)
}

function filesOf(folder: string, name: string): Map<string, string | Buffer> {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()
  const files = paths.filter((path) => statSync(join(folder, path)).isFile())
  const textOf = (path: string): string => readFileSync(join(folder, path), 'utf8').replaceAll(PLACEHOLDER, name)
  // npm leaves a file named .gitignore out of a package.
  return new Map(files.map((path) => [path === 'gitignore' ? '.gitignore' : path, textOf(path)]))
}

/** Packs the running copy as it is built. Its scripts are left out, since an installed copy has no sources to build. */
function packSelf(): Buffer {
  if (!existsSync(join(PACKAGE_ROOT, 'dist', 'index.js'))) throw new Failure('edgemux is not built: run npm run build')
  const { scripts, devDependencies, allowScripts, ...manifest } = ownManifest()
  const stage = mkdtempSync(join(tmpdir(), 'edgemux-'))
  try {
    for (const path of [...manifest.files, 'README.md', 'LICENSE']) {
      if (existsSync(join(PACKAGE_ROOT, path))) cpSync(join(PACKAGE_ROOT, path), join(stage, path), { recursive: true })
    }
    writeFileSync(join(stage, 'package.json'), JSON.stringify(manifest, null, 2))
    // Through a shell, as npm is a batch file on Windows. The flags overrule what an outer npm passes down.
    const command = 'npm pack --pack-destination=. --dry-run=false --loglevel=error --no-update-notifier'
    const { status, stderr, error } = spawnSync(command, { cwd: stage, shell: true, encoding: 'utf8' })
    if (status !== 0) throw new Failure(`npm could not pack edgemux: ${error?.message ?? stderr.trim()}`)
    return readFileSync(join(stage, `edgemux-${manifest.version}.tgz`))
  } finally {
    rmSync(stage, { recursive: true, force: true })
  }
}

/** What stands where `path` or one of its folders should go. */
function obstacleTo(path: string, isFolder = false): string | undefined {
  const above = dirname(path) === path ? undefined : obstacleTo(dirname(path), true)
  if (above || !lstatSync(path, { throwIfNoEntry: false })) return above
  return isFolder && statSync(path, { throwIfNoEntry: false })?.isDirectory() ? undefined : path
}

/** `edgemux init`. It writes nothing unless there is room for every file. */
export function init(dir: string, { template = 'plain' }: { template?: string }): void {
  const files = filesOf(folderOf(template), nameOf(dir))
  const obstacles = new Set([...files.keys(), TARBALL].flatMap((path) => obstacleTo(join(dir, path)) ?? []))
  if (obstacles.size) throw new Failure(`Nothing was written, as these exist:\n  ${[...obstacles].join('\n  ')}`)

  for (const [path, content] of files.set(TARBALL, packSelf())) {
    mkdirSync(dirname(join(dir, path)), { recursive: true })
    writeFileSync(join(dir, path), content, { flag: 'wx' })
  }
  const enter = resolve(dir) === process.cwd() ? '' : `  cd ${/^[\w./-]+$/.test(dir) ? dir : `"${dir}"`}\n`
  console.log(`Wrote a new project in ${dir}. Next:\n\n${enter}  npm install\n  npm run dev`)
}
