import { createClient } from 'edgemux/client'
import { httpAdapter } from 'edgemux/http'
import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { routerOf } from '../conformance/values/router.ts'
import { rpc, serve } from '../support/dispatch.ts'
import { check } from './seeds.ts'

const date = fc.date({ noInvalidDate: true })
const lookalike = fc.oneof(
  fc.string({ unit: 'binary' }),
  date.map((at) => at.toISOString()),
  fc.bigInt().map(String),
)
const key = fc.constantFrom('a', 'b', 'kind', 'ref', '0', 'é')

const leaf = fc.constantFrom(
  { schema: z.date(), values: date },
  { schema: z.bigint(), values: fc.bigInt() },
  { schema: z.string(), values: lookalike },
  // JSON has no negative zero.
  { schema: z.number(), values: fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0) },
  { schema: z.literal([true, 'a', '1']), values: fc.constantFrom(true, 'a', '1') },
)

const pick = (fields, part) => Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, field[part]]))
const objectOf = (fields) => ({
  schema: z.strictObject(pick(fields, 'schema')),
  values: fc.record(pick(fields, 'values'), { noNullPrototype: true }),
})
const tagged = (kind, fields) => objectOf({ ...fields, kind: { schema: z.literal(kind), values: fc.constant(kind) } })
const either = (members, schema) => ({ schema, values: fc.oneof(...members.map(({ values }) => values)) })

/** Random schemas, each with a generator of its values. */
const { typed } = fc.letrec((tie) => {
  const inner = tie('typed')
  const fields = fc.dictionary(key, inner, { maxKeys: 3 })
  return {
    typed: fc.oneof(
      { maxDepth: 3 },
      leaf,
      fields.map(objectOf),
      inner.map(({ schema, values }) => ({ schema: z.array(schema), values: fc.array(values, { maxLength: 3 }) })),
      inner.map(({ schema, values }) => ({ schema: schema.nullable(), values: fc.option(values) })),
      inner.map(({ schema, values }) => ({ schema: z.record(z.string(), schema), values: fc.dictionary(key, values) })),
      inner.map((twice) => objectOf({ a: twice, b: twice })),
      fc
        .tuple(inner, inner)
        .map(([a, b]) => ({ schema: z.tuple([a.schema, b.schema]), values: fc.tuple(a.values, b.values) })),
      fc
        .array(inner, { minLength: 2, maxLength: 3 })
        .map((all) => either(all, z.union(all.map(({ schema }) => schema)))),
      fc.tuple(fields, fields).map(([a, b]) => {
        const members = [tagged('x', a), tagged('y', b)]
        return either(
          members,
          z.discriminatedUnion(
            'kind',
            members.map(({ schema }) => schema),
          ),
        )
      }),
    ),
  }
})

test('every value of every schema makes the round trip, unless the schema is refused at start-up', async () => {
  const outcomes = { carried: 0, refused: 0 }
  const cases = typed.chain(({ schema, values }) => fc.tuple(fc.constant(schema), fc.array(values, { minLength: 3 })))
  const property = fc.asyncProperty(cases, async ([schema, values]) => {
    let served
    try {
      served = serve(rpc.procedure({ params: schema, response: schema, handler: ({ params }) => params }))
    } catch (error) {
      outcomes.refused++
      return void expect(error.message).toContain('Use a discriminated union')
    }
    outcomes.carried++
    // What Zod makes of a value is the value itself, except that an empty object in a union takes a Date for one.
    for (const value of values) expect(await served.call(value)).toEqual(schema.parse(value))
  })
  await check(property, 300)
  expect(outcomes.carried).toBeGreaterThan(outcomes.refused * 4)
})

test('$get gives a handler what POST does, for every schema', async () => {
  const compared = { flat: 0, whole: 0 }
  const property = fc.asyncProperty(fc.noBias(fc.integer()), async (seed) => {
    const { cases, router } = await routerOf(seed, 5)
    const app = httpAdapter(router)
    async function fetch(url, init) {
      const response = await app.request(url, init)
      if (init.method === 'GET' && response.ok) compared[new URL(url).searchParams.has('$json') ? 'whole' : 'flat']++
      return response
    }
    const client = createClient({ baseUrl: 'http://localhost', fetch })
    for (const { name, values = [] } of cases) {
      for (const value of values) {
        const { take } = client[name]
        const [posted, got] = await Promise.all([take, take.$get].map((send) => send(value).catch(({ code }) => code)))
        expect(got).toBe(posted)
      }
    }
  })
  await check(property, 100)
  expect(Math.min(compared.flat, compared.whole)).toBeGreaterThan(50)
})
