import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, readPublicApi } from './declarations.ts'
import { REFERENCE, referenceOf, undocumentedIn } from './reference.ts'

const api = readPublicApi()
const pages = referenceOf(api)
const folder = join(ROOT, REFERENCE)

rmSync(folder, { recursive: true, force: true })
mkdirSync(folder)
for (const [file, text] of pages) writeFileSync(join(folder, file), text)
for (const name of undocumentedIn(api)) console.warn(`${name} has no JSDoc, so the tests will fail`)
