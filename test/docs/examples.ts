import { copyFileSync, globSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { basename, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { REFERENCE } from '../../scripts/api/reference.ts'
import { ROOT } from '../support/workerd.ts'

export const DOCS = globSync('docs/**/*.md', { cwd: ROOT })

/** The guide and the recipe for Better Auth are steps in one project, which test/docs/guide follows. */
const isFollowed = (page) => page.startsWith('docs/guide/') || page === 'docs/recipes/better-auth.md'

/** The pages whose examples compile by themselves. The generated ones show signatures. */
export const PAGES = ['README.md', ...DOCS.filter((page) => !isFollowed(page) && !page.startsWith(`${REFERENCE}/`))]

export const textOf = (page) => readFileSync(join(ROOT, page), 'utf8')

/** A page's TypeScript blocks. Each is a module, under the name that its first line gives, if any. */
export function examplesOf(page) {
  return Array.from(textOf(page).matchAll(/^```(tsx?)\n(.*?)^```$/gms), ([, extension, code], at) => ({
    name: /^\/\/ ([\w./-]+\.tsx?)\b/.exec(code)?.[1] ?? `example-${at + 1}.${extension}`,
    code,
  }))
}

/** These need packages that the project does not install, so test/transports/hosts compiles and runs them. */
const isForOtherHost = (page, name) => page === 'docs/recipes/hosts.md' && /^(nest|bun|deno)\.ts$/.test(name)

/** Writes a page's examples into a folder, inside the project so that imports resolve, which lasts for one test. */
export function writeExamples(page) {
  mkdirSync(join(ROOT, '.wrangler'), { recursive: true })
  const folder = mkdtempSync(join(ROOT, '.wrangler', `examples-${basename(page, '.md')}-`))
  onTestFinished(() => rmSync(folder, { recursive: true }))
  copyFileSync(join(ROOT, 'test/docs/router.ts'), join(folder, 'router.ts'))
  for (const { name, code } of examplesOf(page)) {
    if (isForOtherHost(page, name)) continue
    mkdirSync(join(folder, name, '..'), { recursive: true })
    writeFileSync(join(folder, name), code)
  }
  const compilerOptions = { moduleDetection: 'force', jsx: 'react-jsx' }
  const tsconfig = { extends: '../../tsconfig.json', compilerOptions, include: ['**/*'], exclude: [] }
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(tsconfig))
  writeFileSync(join(folder, 'vitest.config.mjs'), 'export default { resolve: { tsconfigPaths: true } }')
  return folder
}
