import { type } from 'arktype'
import * as v from 'valibot'
import { describe, expect, onTestFinished, test } from 'vitest'
import * as z from 'zod'
import * as mini from 'zod/mini'
import { readParams, rpc, serve } from '../support/dispatch.ts'

const read = (schema, value) => readParams(schema, { body: JSON.stringify(value) })

describe('a function of the app runs once a call', () => {
  const kinds = {
    transform: (count) => z.string().transform(count),
    'a transform that returns a promise': (count) => z.string().transform((it) => Promise.resolve(count(it))),
    'a transform of zod/mini': (count) => mini.pipe(mini.string(), mini.transform(count)),
    refine: (count) => z.string().refine(count),
    'a refinement that returns a promise': (count) => z.string().refine((it) => Promise.resolve(count(it))),
    superRefine: (count) => z.string().superRefine((it) => void count(it)),
    overwrite: (count) => z.string().overwrite(count),
    preprocess: (count) => z.preprocess(count, z.string()),
    custom: (count) => z.custom(count),
    'a format': (count) => z.stringFormat('counted', count),
  }
  const rests = {
    valid: [1],
    invalid: ['a'],
    large: Array(20_000).fill(1),
    'large and invalid': Array(20_000).fill('a'),
  }

  test.for(Object.keys(kinds))('%s', async (kind) => {
    for (const [name, rest] of Object.entries(rests)) {
      const seen = []
      const it = kinds[kind]((value) => seen.push(value) && value)
      const { code } = await read(z.object({ in: z.object({ it }), rest: z.array(z.number()) }), {
        in: { it: 'a' },
        rest,
      })
      expect([name, code, seen]).toEqual([name, name.includes('invalid') ? 400 : undefined, ['a']])
    }
  })

  test('a default is made anew for each', async () => {
    let made = 0
    const params = z.object({
      n: z
        .number()
        .refine(Boolean)
        .default(() => ++made),
    })
    const { call } = serve(rpc.procedure({ params, handler: ({ params }) => params.n }))
    expect(await call({})).toBeLessThan(await call({}))
  })

  test('and one that needs no wait is answered within dispatch', () => {
    const params = mini.pipe(mini.string(), mini.transform(Number))
    const replies = []
    const { router } = serve(rpc.procedure({ params, handler: ({ params }) => params }))
    router.dispatch({ procedure: 'it', body: '"7"' }, { transport: 'http', send: ({ body }) => replies.push(body) })
    expect(replies).toEqual(['7'])
  })
})

test("items of a tuple's rest that had to wait keep their places", async () => {
  const Row = z.tuple(
    [z.string()],
    z.number().refine(async (n) => n > 0),
  )
  expect(await read(Row, ['a', 1, 2, 3])).toEqual({ value: ['a', 1, 2, 3] })
  expect((await read(Row, ['a', 0, 2, 3])).data.issues).toMatchObject([{ path: [1] }])
  expect((await read(Row, [])).code).toBe(400)
})

describe('a 400', () => {
  const soon = new Date('2040-01-01')
  const Contact = z.union([z.object({ email: z.string() }), z.object({ phone: z.string() })])
  const Tagged = z.union([
    z.object({ k: z.literal('a'), n: z.number() }),
    z.object({ k: z.literal('b'), s: z.string() }),
  ])

  test.for([
    [z.coerce.date().min(soon, 'Choose a later date'), '2031-02-03', /^it: Choose a later date$/],
    [z.coerce.date().min(soon), '2031-02-03', /^it: Too small/],
    [z.date('Pick a date'), 'soon', /^it: Pick a date$/],
    [z.date().nullable(), 'soon', /^it: Expected an RFC 3339/],
    [z.coerce.bigint().refine((n) => n > 5n), ' 1', /^it: Invalid input$/],
    [z.union([z.date(), z.boolean()]), 'soon', /^it: Expected an RFC 3339.*; it: .*expected boolean/],
    [Contact, { email: 1 }, /^it\.email: [^;]*expected string[^;]*$/],
    [Contact, {}, /^it\.email: .*; it\.phone: /],
    [z.union([z.string(), z.array(Contact)]), [{ phone: 1 }], /^it\.0\.phone: [^;]*$/],
    [Tagged, { k: 'b', n: 1 }, /^it\.s: [^;]*$/],
    [z.union(Contact.options, 'Give a way to reach you'), {}, /^it: Give a way to reach you$/],
  ])('names the cause (%$)', async ([schema, it, cause]) => {
    const { message, data } = await read(z.object({ it: schema }), { it })
    expect(message.replace('Invalid params: ', '')).toMatch(cause)
    expect(Object.keys(data.issues[0])).toEqual(['path', 'message'])
  })

  test('has words where Zod has been given no language', async () => {
    const { localeError } = z.config()
    onTestFinished(() => z.config({ localeError }))
    z.config({ localeError: undefined })
    expect((await read(mini.object({ n: mini.number() }), {})).message).toMatch(/n: .*expected number/)
  })

  test.for([
    ['Valibot', v.union([v.object({ email: v.string() }), v.object({ phone: v.string() })])],
    ['ArkType', type({ email: 'string' }).or({ phone: 'string' })],
  ])('names the field in a union of %s', async ([, schema]) => {
    expect((await read(schema, { email: 1 })).message).toContain('email')
  })
})
