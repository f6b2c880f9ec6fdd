import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathOf } from '../../../messages/names.ts'
import { createRpc } from '../../../router/builder.ts'
import { createRouter } from '../../../router/preset.ts'
import type { Table } from '../../../router/procedure.ts'
import { quote } from '../source-text.ts'
import type { ProcedureFile } from './scan.ts'

/** Errs towards yes, as in a comment: the compiler has the last word. */
const DEFAULT_EXPORT = /\bexport\s+default\b|\bexport\s*\{[^}]*\bdefault\b|\bas\s+default\b/

const STAND_IN = createRpc().procedure({ handler() {} })

/** The router is asked, so that the two never disagree. */
function faultOfName(keys: string[]): string | undefined {
  try {
    createRouter(keys.reduceRight<Table[string]>((node, key) => ({ [key]: node }), STAND_IN) as Table)
    return undefined
  } catch (error) {
    return (error as Error).message.replace(/^Procedure ".*?": /s, '')
  }
}

function faultsOfFile({ path, keys }: ProcedureFile): string[] {
  const hasDefault = DEFAULT_EXPORT.test(readFileSync(path, 'utf8'))
  const faults = [faultOfName(keys), hasDefault ? undefined : 'it has no default export']
  return faults.filter(Boolean).map((fault) => `${quote(path)}: ${fault}`)
}

function clashesOf(folder: string, files: ProcedureFile[]): string[] {
  const clashes = new Set<string>()
  const owners = new Map<string, string>()
  function claim(place: string, path: string, why: string): boolean {
    const owner = owners.get(place) ?? path
    owners.set(place, owner)
    if (owner !== path) clashes.add(`${quote(owner)} and ${quote(path)} ${why}`)
    return owner === path
  }

  for (const { path, keys } of files) {
    const name = keys.join('.')
    const isFree = keys.every((_, at) => {
      const start = keys.slice(0, at + 1)
      const own = at === keys.length - 1 ? path : join(folder, ...start)
      const place = start.join('/')
      return (
        claim(`name ${place}`, own, `are both named ${quote(start.join('.'))}`) &&
        claim(`case ${place.toLowerCase()}`, own, 'differ only in case')
      )
    })
    if (isFree) claim(`path ${pathOf(name)}`, path, `would both be served at ${pathOf(name)}`)
  }
  return [...clashes]
}

/** Everything that keeps these files from being a table. */
export const faultsOf = (folder: string, files: ProcedureFile[]): string[] => [
  ...files.flatMap(faultsOfFile),
  ...clashesOf(folder, files),
]
