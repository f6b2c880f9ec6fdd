// Random schemas with values for them. The seed makes the same ones in a test and in the Worker that serves it.
import * as fc from 'fast-check'
import * as z from 'zod'

class Point {
  x = 1
}

const date = fc.date({ noInvalidDate: true })
const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 4 }),
  fc.constantFrom('', '7', '-1.5e3', 'true', 'null', 'a,b', '[]', 'a', '\ud800', ' a+b ', '1970-01-01T00:00:00.000Z'),
)
// JSON has no negative zero.
const number = fc.oneof(
  fc.nat(9),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0),
)
const json = fc.oneof(text, number, fc.boolean(), fc.constant(null), fc.array(fc.oneof(text, number), { maxLength: 2 }))
const key = fc.constantFrom('a', 'b', 'a[]', 'a.b', '0', 'é', '$json', '')
const instances = [new Point(), /a/, new Map([[1, 2]]), new Set(), new Error('a')]

const leaf = fc.oneof(
  {
    weight: 8,
    arbitrary: fc.constantFrom(
      { schema: z.date(), values: date },
      { schema: z.bigint(), values: fc.bigInt(-20n, 2n ** 64n) },
      { schema: z.string(), values: text },
      { schema: z.number(), values: number },
      { schema: z.boolean(), values: fc.boolean() },
      { schema: z.literal([true, 'a', '1', 7]), values: fc.constantFrom(true, 'a', '1', 7) },
      { schema: z.uuid(), values: fc.uuid() },
      { schema: z.unknown(), values: json },
      { schema: z.json(), values: json },
      { schema: z.coerce.date(), values: date },
    ),
  },
  {
    weight: 1,
    arbitrary: fc.constantFrom(
      { schema: z.unknown(), values: fc.constantFrom(...instances, Number.NaN) },
      ...[...instances, new URL('https://example.com/'), new Uint8Array([1])].map((instance) => ({
        schema: z.instanceof(instance.constructor),
        values: fc.constant(instance),
      })),
    ),
  },
)

const pick = (fields, part) => Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, field[part]]))
const objectOf = (fields) => ({
  schema: z.strictObject(pick(fields, 'schema')),
  values: fc.record(pick(fields, 'values'), { noNullPrototype: true }),
})
const listOf = ({ schema, values }) => ({ schema: z.array(schema), values: fc.array(values, { maxLength: 2 }) })
const recordOf = ({ schema, values }) => ({
  schema: z.record(z.string(), schema),
  values: fc.dictionary(key, values, { maxKeys: 2, noNullPrototype: true }),
})
const unionOf = (members) => ({
  schema: z.union(members.map(({ schema }) => schema)),
  values: fc.oneof(...members.map(({ values }) => values)),
})

const { typed } = fc.letrec((tie) => {
  const inner = tie('typed')
  return {
    typed: fc.oneof(
      { maxDepth: 2 },
      { weight: 3, arbitrary: leaf },
      fc.dictionary(key, inner, { minKeys: 1, maxKeys: 2 }).map(objectOf),
      inner.map(listOf),
      inner.map(recordOf),
      inner.map((one) => unionOf([one, listOf(one)])),
      fc.tuple(inner, inner).map(unionOf),
      inner.map(({ schema, values }) => ({ schema: schema.nullable(), values: fc.option(values) })),
      inner.map(({ schema, values }) => ({ schema: schema.refine(async () => true), values })),
      leaf.map(({ schema, values }) => ({ schema: z.preprocess((value) => value, schema), values })),
    ),
  }
})

/** Most params are flat objects, which are also the ones that a query spells key by key. */
const params = fc.oneof(
  typed,
  leaf.map(recordOf),
  { weight: 3, arbitrary: typed.map((a) => objectOf({ a })) },
  fc.tuple(leaf, leaf).map(([a, b]) => objectOf({ a: unionOf([a, b]) })),
)

export async function casesOf(seed, count) {
  const withValues = async ({ schema, values }) => ({ schema, values: await fc.sample(values, { seed, numRuns: 3 }) })
  return Promise.all((await fc.sample(params, { seed, numRuns: count })).map(withValues))
}
