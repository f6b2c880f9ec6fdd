// Bundles the explorer's page into a module of two strings, so that a Worker serves it with no loader and no assets.
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { buildSync } from 'esbuild'

function bundle(entry: string): string {
  // esbuild escapes `</script` and `</style`, so the text is safe inside those elements.
  const { outputFiles } = buildSync({
    entryPoints: [`src/tools/explorer/page/${entry}`],
    bundle: true,
    minify: true,
    write: false,
    target: 'es2022',
  })
  return JSON.stringify(outputFiles.map((file) => file.text).join(''))
}

const path = 'src/tools/explorer/generated.ts'
const text = `// Written by scripts/bundle-explorer.ts from src/tools/explorer/page.
export const SCRIPT: string = ${bundle('main.ts')}
export const STYLE: string = ${bundle('style.css')}
`
// Tests that pack the package build it while other tests read this file.
if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text)
