import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import { httpAdapter } from 'edgemux/http'
import * as v from 'valibot'
import { expect, test, vi } from 'vitest'
import * as z from 'zod'
import { rpc, serve } from '../../support/dispatch.ts'

function formsFor(params) {
  const app = httpAdapter(serve(rpc.procedure({ params, handler: ({ params }) => params })).router)
  return async (fields) => (await app.request('/it', { method: 'POST', body: new URLSearchParams(fields) })).json()
}

test.for([
  ['Zod', z.object({ url: z.url().optional(), code: z.string().min(2).nullable(), note: z.string().optional() })],
  ['ArkType', type({ 'url?': 'string.url', code: 'string >= 2 | null', 'note?': 'string' })],
  [
    'Valibot',
    toStandardJsonSchema(
      v.object({
        url: v.optional(v.pipe(v.string(), v.url())),
        code: v.nullable(v.pipe(v.string(), v.minLength(2))),
        note: v.optional(v.string()),
      }),
    ),
  ],
])('in %s, a blank stays only where it is a value', async ([, params]) => {
  expect(await formsFor(params)('url=&code=&note=')).toEqual({ code: null, note: '' })
})

test.for([
  [
    'a refinement that takes it',
    z
      .string()
      .refine((text) => !text.includes('!'))
      .optional(),
    { it: '' },
  ],
  ['a literal for it', z.email().or(z.literal('')).optional(), { it: '' }],
  ['a default', z.string().min(1).default('usual'), { it: 'usual' }],
  [
    'a transform that throws',
    z
      .string()
      .transform((text) => new URL(text).href)
      .optional(),
    {},
  ],
  [
    'a check that waits',
    z
      .string()
      .refine(() => Promise.reject(new Error('No')))
      .optional(),
    {},
  ],
  ['a preprocess', z.preprocess((text) => text || 'none', z.string()), { it: 'none' }],
  ['a list of texts', z.array(z.string()), { it: [''] }],
  ['a list of nullable numbers', z.array(z.int().nullable()), { it: [null] }],
])('a blank for %s', async ([, it, expected]) => {
  expect(await formsFor(z.object({ it }))('it=')).toEqual(expected)
})

test("a blank that is required gets the schema's own message", async () => {
  const { message } = await formsFor(z.object({ name: z.string().min(1, 'Say who you are') }))('name=')
  expect(message).toBe('Invalid params: name: Say who you are')
})

test("the app's check is asked about a blank once", async () => {
  const check = vi.fn(Boolean)
  const post = formsFor(z.object({ it: z.string().refine(check).optional() }))
  expect([await post('it='), await post('it='), check.mock.calls]).toEqual([{}, {}, [['']]])
})

const Box = z.object({ box: z.boolean() })

test.for([
  ['', Box, { box: false }],
  ['box=true&box=false', Box, { box: true }],
  ['n=1', z.intersection(Box, z.object({ n: z.int() })), { box: false, n: 1 }],
  ['rows[10].box=on&rows[2].box=off', z.object({ rows: z.array(Box) }), { rows: [{ box: false }, { box: true }] }],
  ['rows={"box":true}', z.object({ rows: z.array(Box) }), { rows: [{ box: true }] }],
  ['by[a]=1&by[b]=', z.object({ by: z.record(z.string(), z.int()) }), { by: { a: 1 } }],
  ['$json={"box":true}', Box, { box: true }],
])('the form "%s" is read', async ([fields, params, expected]) => {
  expect(await formsFor(params)(fields)).toEqual(expected)
})

const Chain = z.object({
  get next() {
    return Chain.optional()
  },
})

test.for([
  ['box=maybe', Box, /box: /],
  ['at=2030-01-31T12:30', z.object({ at: z.date() }), /at: .*with a zone/],
  ['at=2030-02-30', z.object({ at: z.date() }), /at: .*real day/],
  ['rows[a].box=on', z.object({ rows: z.array(Box) }), /rows: It is a list/],
  ['in={"box":true}&in.box=on', z.object({ in: Box }), /in: .*two ways/],
  [`${'next.'.repeat(200)}a=1`, Chain, /maxDepth/],
])('form %# is refused', async ([fields, params, message]) => {
  expect(await formsFor(params)(fields)).toMatchObject({ code: 400, message: expect.stringMatching(message) })
})

test('no key of a form reaches a prototype', async () => {
  const post = formsFor(z.object({ by: z.record(z.string(), z.record(z.string(), z.string())) }))
  await post('by[__proto__][a]=1&by.__proto__.b=1&__proto__[c]=1')
  expect(Object.keys(Object.prototype)).toEqual([])
})
