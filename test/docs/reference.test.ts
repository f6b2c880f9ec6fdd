import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { emitDeclarations, ROOT, readPublicApi, TODAY } from '../../scripts/api/declarations.ts'
import { REFERENCE, referenceOf, undocumentedIn } from '../../scripts/api/reference.ts'
import { textOf } from './examples.ts'

let files
let today
beforeAll(() => {
  files = emitDeclarations()
  today = readPublicApi(files)
})

test('the reference is up to date: "npm run api" rewrites it', () => {
  const pages = referenceOf(today)
  expect(readdirSync(join(ROOT, REFERENCE)).sort()).toEqual([...pages.keys()].sort())
  for (const [file, text] of pages) expect(textOf(join(REFERENCE, file)), file).toBe(text)
})

test('every export has JSDoc', () => {
  expect(undocumentedIn(today)).toEqual([])
})

test('an export is shown with its text, signature, example and types, and is reported if it has no text', () => {
  const module = `
    export { RpcError } from '../../messages/error.js'
    interface Size { /** In metres. */ width: number }
    /**
     * Measures a room.
     *
     * @example
     * measure()
     */
    export declare function measure(): Size
    /** @example bare() */
    export declare function bare(): void
    export type Measure = typeof measure`
  const api = readPublicApi(new Map([...files, [join(TODAY, 'integrations/tracing/index.d.ts'), module]]))
  const pages = referenceOf(api)
  const page = pages.get('tracing.md')

  expect(page).toContain('## measure\n\nMeasures a room.\n\n```ts\nfunction measure(): Size\n```')
  expect(page).toContain('Example:\n\n```ts\nmeasure()\n```\n\nRefers to [`Size`](supporting-types.md#size).')
  expect(page).toContain('[`Measure`](#measure-1)')
  expect(page).toContain('The same as [`RpcError`](edgemux.md#rpcerror) of `edgemux`.')
  expect(pages.get('supporting-types.md')).toContain('/** In metres. */ width: number')
  expect(undocumentedIn(api).filter((name) => name.startsWith('edgemux/tracing'))).toEqual([
    'edgemux/tracing: Measure',
    'edgemux/tracing: bare',
  ])
})
