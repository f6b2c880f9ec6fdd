import { dirname, relative, sep } from 'node:path'
import type { Author } from '../replace-file.ts'
import { keyOf, quote } from '../source-text.ts'
import type { ProcedureFile } from './scan.ts'

export const AUTHOR: Author = { command: 'table', mark: /Written\W+by\W+edgemux\W+table/ }

/** No name holds a `$`, so this is no reserved word. Names that differ only in `-` and `_` clash before they get here. */
const bindingOf = ({ keys }: ProcedureFile): string => `$${keys.join('$').replaceAll('-', '_')}`

function writeImport(file: ProcedureFile, out: string, extension: string): string {
  const path = relative(dirname(out), file.path).replaceAll(sep, '/').replace(/ts$/, extension)
  return `import ${bindingOf(file)} from ${quote(path.startsWith('../') ? path : `./${path}`)}`
}

function writeGroup(files: ProcedureFile[], depth: number): string {
  const indent = '  '.repeat(depth)
  const lines = Array.from(new Set(files.map(({ keys }) => keys[depth] as string)), (key) => {
    const members = files.filter(({ keys }) => keys[depth] === key)
    const procedure = members.find(({ keys }) => keys.length === depth + 1)
    const value = procedure ? bindingOf(procedure) : writeGroup(members, depth + 1)
    return `${indent}  ${keyOf(key)}: ${value},\n`
  })
  return `{\n${lines.join('')}${indent}}`
}

/** The source of the module at `out`. */
export function writeTable(files: ProcedureFile[], out: string, extension: string): string {
  return `// Written by \`edgemux table\`. Add or rename a *.rpc.ts file and run that again, rather than edit this file.
${files.map((file) => writeImport(file, out, extension)).join('\n')}

export const table = ${writeGroup(files, 0)}
`
}
