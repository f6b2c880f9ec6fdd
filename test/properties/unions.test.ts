// Unions in which one member's date or bigint lies where another has a string.
import * as fc from 'fast-check'
import { beforeEach, expect, test, vi } from 'vitest'
import * as z from 'zod'
import { rpc, serve } from '../support/dispatch.ts'
import { failureOf } from '../support/outcomes.ts'
import { check } from './seeds.ts'

const at = new Date(5)
const iso = at.toISOString()
const tagged = (t, v) => z.object({ t: z.literal(t), v })
const echo = (schema) => serve(rpc.procedure({ params: schema, response: schema, handler: ({ params }) => params }))

let warn
beforeEach(() => {
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  return () => warn.mockRestore()
})

test.for([
  [
    'a tag against one member and a key against another',
    z.union([tagged('a', z.bigint()), tagged('b', z.string()), z.object({ v: z.string() })]),
    [{ t: 'a', v: 7n }, { t: 'b', v: '007' }, { v: '007' }],
  ],
  [
    'the tags of a union within an intersection',
    z.union([
      z.intersection(z.union([tagged('a', z.date()), tagged('b', z.date())]), z.object({ id: z.number() })),
      tagged('c', z.string()),
    ]),
    [
      { t: 'a', v: at, id: 1 },
      { t: 'b', v: at, id: 1 },
      { t: 'c', v: iso },
    ],
  ],
  [
    'a key that is always there, before one that may be undefined',
    z.union([z.object({ x: z.unknown(), id: z.number(), v: z.date() }), z.object({ v: z.string() })]),
    [{ x: null, id: 1, v: at }, { v: iso }],
  ],
])('members are told apart by %s', async ([, schema, values]) => {
  const { call } = echo(schema)
  for (const value of values) expect(await call(value)).toEqual(value)
  expect(warn).not.toHaveBeenCalled()
})

test.for([
  [z.date(), z.string(), at],
  [z.string(), z.date(), iso],
])(
  'a key that may be undefined gets a warning, and fails a result only where it is (%$)',
  async ([mine, theirs, v]) => {
    const response = z.union([z.object({ x: z.string().or(z.undefined()), v: mine }), z.object({ v: theirs })])
    const handler = ({ params }) => ({ x: params, v })
    const { call, reported } = serve(rpc.procedure({ params: z.string().optional(), response, handler }))
    expect(warn.mock.calls).toEqual([[expect.stringContaining('in the union at "$": give each member')]])
    expect(await call('here')).toEqual({ x: 'here', v })
    expect((await failureOf(call())).code).toBe(500)
    expect(reported[0].message).toContain('The value at "v" would arrive as another type')
  },
)

test('a result of any union of objects arrives as it left, or is refused after a warning', async () => {
  const part = (key, ...choices) => fc.constantFrom(...choices).map((choice) => (choice ? [[key, ...choice]] : []))
  const object = fc
    .tuple(
      part('t', undefined, [z.literal('a'), 'a'], [z.literal('b'), 'b'], [z.literal('c'), 'c']),
      part('x', undefined, undefined, [z.number(), 1], [z.number().optional(), 1], [z.unknown(), undefined]),
      part('v', [z.date(), at], [z.string(), iso], [z.bigint(), 7n], [z.string(), '7']),
    )
    .map((parts) => ({
      schema: z.object(Object.fromEntries(parts.flat().map(([key, schema]) => [key, schema]))),
      values: [Object.fromEntries(parts.flat().map(([key, , value]) => [key, value]))],
    }))
  const unionOf = (members) => ({
    schema: z.union(members.map(({ schema }) => schema)),
    values: members.flatMap(({ values }) => values),
  })
  const joined = fc
    .tuple(object, object)
    .map(unionOf)
    .map(({ schema, values }) => ({
      schema: z.intersection(schema, z.object({ id: z.number() })),
      values: values.map((value) => ({ ...value, id: 1 })),
    }))
  const unions = fc.array(fc.oneof({ weight: 3, arbitrary: object }, joined), { minLength: 2, maxLength: 3 })

  let arrived = 0
  const property = fc.asyncProperty(unions.map(unionOf), async ({ schema, values }) => {
    warn.mockClear()
    let call
    try {
      call = serve(rpc.procedure({ params: z.int(), response: schema, handler: ({ params }) => values[params] })).call
    } catch (error) {
      return void expect(error.message).toContain('the union at')
    }
    for (const [n, value] of values.entries()) {
      const outcome = await call.$safe(n)
      if (outcome.success) expect(outcome.value).toEqual(schema.parse(value))
      else expect(warn).toHaveBeenCalled()
      arrived += +outcome.success
    }
  })
  await check(property, 1000)
  expect(arrived).toBeGreaterThan(500)
})
