import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { createProject } from './installed.ts'

const USER = `
  import { createRouter } from 'edgemux'
  import { createClient } from 'edgemux/client'
  import { expectTypeOf } from 'vitest'
  import * as z from 'zod'
  import { $get, echoOf, errors, signedInProcedure, use } from './out/exported.js'

  const router = createRouter({
    me: signedInProcedure({ response: z.enum(['a', 'b']), handler: ({ ctx }) => (ctx.user ? 'a' : 'b') }),
    n: use(({ next }) => next({ n: 1 })).procedure({ handler: ({ ctx }) => ctx.n }),
    gone: errors({ 410: z.null() }).procedure({ handler: ({ fail }) => fail(410, 'Gone', null).code }),
    echo: echoOf(z.boolean()),
  })
  const client = createClient<typeof router>({ baseUrl: '' })
  expectTypeOf(await client.me()).toEqualTypeOf<'a' | 'b'>()
  expectTypeOf(await client.n()).toEqualTypeOf<number>()
  expectTypeOf(await client.gone()).toEqualTypeOf<410>()
  expectTypeOf(await client.echo(true)).toEqualTypeOf<boolean[]>()
  expectTypeOf(await $get({ id: '' })).toEqualTypeOf<{ at: string }>()
`

test('builders, clients and their members can be exported with declarations, and keep their types', async () => {
  const project = createProject()
  onTestFinished(project.remove)
  const exported = readFileSync(join(import.meta.dirname, 'exported.ts'), 'utf8')
  expect(await project.compile({ 'exported.ts': exported })).toBe('')
  expect(await project.compile({ 'user.ts': USER })).toBe('')
})
