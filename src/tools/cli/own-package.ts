import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The folder of the copy of edgemux that is running: a checkout, or an installed package. */
export const PACKAGE_ROOT = fileURLToPath(new URL('../../..', import.meta.url))

export interface Manifest {
  version: string
  files: string[]
  [key: string]: unknown
}

export const ownManifest = (): Manifest => JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'))
