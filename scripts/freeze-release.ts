// Copies what test/released needs from a built checkout of a release: node scripts/freeze-release.ts <checkout>
import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import { build } from 'esbuild'
import { entryPointsOf, ROOT, withProject } from './api/declarations.ts'

const FROZEN = join(ROOT, 'test/released/frozen')
const BUNDLES = { client: ['./client'], server: ['.', './http', './ws', './cloudflare'] }

if (!process.argv[2]) throw new Error('Name the folder of a built checkout of the release')
const checkout = resolve(process.argv[2])
const dist = join(checkout, 'dist')
const { version, type, exports } = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'))

const roots = [...entryPointsOf(checkout, dist).values()]
const reached = withProject(roots, new Map(), ({ program }) => program.getSourceFileNames())
rmSync(FROZEN, { recursive: true, force: true })
for (const file of reached.filter((file) => file.startsWith(dist))) {
  cpSync(file, join(FROZEN, 'types', relative(dist, file)))
}
writeFileSync(join(FROZEN, 'package.json'), `${JSON.stringify({ version, type, exports }, null, 2)}\n`)

for (const [name, entries] of Object.entries(BUNDLES)) {
  const contents = entries.map((entry) => `export * from '${exports[entry].default}'`).join('\n')
  await build({
    stdin: { contents, resolveDir: checkout },
    outfile: join(FROZEN, `${name}.js`),
    bundle: true,
    minify: true,
    format: 'esm',
    packages: 'external',
  })
}
