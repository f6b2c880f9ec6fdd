import { copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, relative } from 'node:path'
import { emitDeclarations, ROOT, TODAY } from '../../scripts/api/declarations.ts'
import { typecheck } from '../support/typecheck.ts'

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, text)
}

/** A project with today's declarations in its node_modules, where it can name only what the package exports. */
export function createProject() {
  mkdirSync(join(ROOT, '.wrangler'), { recursive: true })
  const folder = mkdtempSync(join(ROOT, '.wrangler', 'types-'))
  const installed = join(folder, 'node_modules/edgemux')
  for (const [path, text] of emitDeclarations()) write(join(installed, 'dist', relative(TODAY, path)), text)
  copyFileSync(join(ROOT, 'package.json'), join(installed, 'package.json'))
  write(join(folder, 'package.json'), '{ "type": "module" }')

  return {
    /** Compiles these files, leaves their declarations in `out`, and returns what the compiler complains of. */
    compile(files) {
      for (const [name, text] of Object.entries(files)) write(join(folder, name), text)
      const compilerOptions = { paths: {}, noEmit: false, declaration: true, emitDeclarationOnly: true, outDir: 'out' }
      const config = { extends: '../../tsconfig.json', compilerOptions, files: Object.keys(files), include: [] }
      write(join(folder, 'tsconfig.json'), JSON.stringify(config))
      return typecheck(folder)
    },
    remove: () => rmSync(folder, { recursive: true }),
  }
}
