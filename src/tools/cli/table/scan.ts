import { readdirSync, realpathSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { Failure } from '../failure.ts'

export const SUFFIX = '.rpc.ts'

export interface ProcedureFile {
  path: string
  /** The parts of its name: its folders, then its own name without the suffix. */
  keys: string[]
}

function walk(folder: string, keys: string[], ancestors: string[]): ProcedureFile[] {
  const real = realpathSync(folder)
  if (ancestors.includes(real)) throw new Failure(`${folder} is a link to a folder that holds it`)
  // By code unit, since the file system's order and the locale's differ between machines.
  const names = readdirSync(folder).sort()
  return names.flatMap((name): ProcedureFile[] => {
    if (name.startsWith('.') || name === 'node_modules') return []
    const path = join(folder, name)
    const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory()
    if (isFolder) return walk(path, [...keys, name], [...ancestors, real])
    return name.endsWith(SUFFIX) ? [{ path, keys: [...keys, name.slice(0, -SUFFIX.length)] }] : []
  })
}

/** The procedure files below a folder, in the order of their names. */
export function scan(folder: string): ProcedureFile[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new Failure(`There is no folder ${folder}`)
  const files = walk(folder, [], [])
  if (!files.length) throw new Failure(`${folder} has no *${SUFFIX} file`)
  return files
}
