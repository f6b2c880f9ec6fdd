import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { readParams } from '../support/dispatch.ts'

const field = (schema, json) => readParams(z.object({ it: schema }), { body: `{"it":${json}}` })

describe('in a body', () => {
  test.for([
    ['2030-01-02T03:04:05Z', '2030-01-02T03:04:05.000Z'],
    ['2030-01-02t03:04:05.5z', '2030-01-02T03:04:05.500Z'],
    ['2030-01-02 03:04:05+05:30', '2030-01-01T21:34:05.000Z'],
    ['2030-01-02T03:04:05.123456789012-00:00', '2030-01-02T03:04:05.123Z'],
    ['2030-01-02T03:04:05-0130', '2030-01-02T04:34:05.000Z'],
    ['2030-01-02T03:04:05.000999999999Z', '2030-01-02T03:04:05.000Z'],
    ['2028-02-29T00:00:00Z', '2028-02-29T00:00:00.000Z'],
    ['+275760-09-13T00:00:00.000Z', '+275760-09-13T00:00:00.000Z'],
  ])('the time %s is read', async ([text, utc]) => {
    expect(await field(z.date(), `"${text}"`)).toEqual({ value: { it: new Date(utc) } })
  })

  test.for([
    '"2030-02-30T00:00:00Z"',
    '"2030-02-29T00:00:00Z"',
    '"2030-01-02T03:04:05"',
    '"2030-01-02"',
    '"2030-01-02T24:00:00Z"',
    '"2030-13-01T00:00:00Z"',
    '1893456000000',
  ])('%s is no time', async (json) => {
    expect((await field(z.date(), json)).message).toMatch(/^Invalid params: it: Expected an RFC 3339 time/)
  })

  test('an int64 is a string, or a number that is exact', async () => {
    expect(await field(z.int64(), '"9007199254740993"')).toEqual({ value: { it: 9007199254740993n } })
    expect(await field(z.int64(), '12')).toEqual({ value: { it: 12n } })
    expect((await field(z.int64(), '"9223372036854775808"')).message).toMatch(/Too big/)
  })

  test.for(['9007199254740993', '1.5', '""', '"0x10"', '" 1"', `"${'9'.repeat(1001)}"`])(
    'the %$. text is no bigint',
    async (json) => {
      expect((await field(z.bigint(), json)).message).toMatch(/it: Expected an integer as a string/)
    },
  )

  test('a number stays one where a union takes both', async () => {
    const either = z.union([z.bigint(), z.number()])
    expect(await field(either, '1')).toEqual({ value: { it: 1 } })
    expect(await field(either, '"1"')).toEqual({ value: { it: 1n } })
  })

  test('a byte-order mark is skipped, and bad JSON is named', async () => {
    expect(await readParams(z.number(), { body: '\ufeff1\r\n' })).toEqual({ value: 1 })
    expect((await readParams(z.number(), { body: '{"a":' })).message).toMatch(/not valid JSON/)
  })

  test('an empty body is an empty object, or nothing where that is allowed', async () => {
    const optional = z.object({ n: z.number().optional() })
    expect(await readParams(optional, {})).toEqual({ value: {} })
    expect(await readParams(optional.optional(), {})).toEqual({ value: undefined })
    expect(await readParams(optional.default({ n: 1 }), {})).toEqual({ value: { n: 1 } })
    expect((await readParams(z.object({ n: z.number() }), { body: ' ' })).message).toMatch(/n: .*expected number/)
  })

  test.for([z.looseObject({}), z.record(z.string(), z.unknown()), z.record(z.string(), z.object({ at: z.date() }))])(
    'keys such as __proto__ change no prototype (%$)',
    async (schema, { skip }) => {
      skip(!schema.safeParse({ constructor: { at: new Date() } }).success, 'Early Zod 4 refuses a record with this key')
      const inner = '{"at":"2030-01-01T00:00:00Z"}'
      const { value } = await readParams(schema, { body: `{"__proto__":${inner},"constructor":${inner}}` })
      expect(Object.getPrototypeOf(value)).toBe(Object.prototype)
      expect([value.at, {}.at]).toEqual([undefined, undefined])
    },
  )

  test.for([
    ['of the wrong type', z.array(z.string()), Array(1_000_000).fill(1)],
    ['that fail a check', z.array(z.number().min(5)), Array(1_000_000).fill(1)],
    ['that are no dates', z.array(z.date()), Array(500_000).fill('x')],
    [
      'with unknown keys',
      z.strictObject({}),
      Object.fromEntries(Array.from({ length: 99_999 }, (_, n) => [`k${n}`, 1])),
    ],
    ['under a huge key', z.record(z.string(), z.string()), { ['k'.repeat(1_000_000)]: 1 }],
  ])('a failure stays small for very many items %s', async ([, schema, value]) => {
    const failure = await readParams(schema, { body: JSON.stringify(value) })
    expect(failure.code).toBe(400)
    expect(JSON.stringify(failure).length).toBeLessThan(4000)
  })

  test('in a large body the search ends at the first fault, wherever that is', async () => {
    let checks = 0
    const Row = z.object({ kind: z.literal('row'), name: z.string().refine((name) => ++checks && name, 'Empty') })
    const rows = Array.from({ length: 20_000 }, (_, at) => ({ kind: 'row', name: at < 5000 ? 'a' : '' }))
    const Rows = z.discriminatedUnion('as', [z.object({ as: z.literal('rows'), rows: z.array(Row).optional() })])
    const { message } = await readParams(Rows, { body: JSON.stringify({ as: 'rows', rows }) })
    expect(message).toBe('Invalid params: rows.5000.name: Empty')
    expect(checks).toBeLessThan(rows.length)
  })

  test('depth is counted outside strings, up to the limit', async () => {
    const nested = (depth) => `${'['.repeat(depth)}"\\"[[[\\\\"${']'.repeat(depth)}`
    expect(await readParams(z.unknown(), { body: nested(128) })).toHaveProperty('value')
    expect((await readParams(z.unknown(), { body: nested(129) })).message).toContain('maxDepth (128)')
  })
})

describe('in a query', () => {
  const Search = z.object({
    text: z.string().optional(),
    n: z.number().optional(),
    on: z.boolean().optional(),
    at: z.date().nullish(),
    big: z.int64().optional(),
    level: z.literal([1, 2]).optional(),
    ids: z.array(z.number()),
  })

  test.for([
    ['text=12&n=12&on=true', { text: '12', n: 12, on: true, ids: [] }],
    // As Python and .NET write a boolean.
    ['text=True&n=12&on=True', { text: 'True', n: 12, on: true, ids: [] }],
    ['text=12&n=12&on=False', { text: '12', n: 12, on: false, ids: [] }],
    ['text=null&at=null&level=2', { text: 'null', at: null, level: 2, ids: [] }],
    ['at=2030-01-01T00:00:00%2B01:00&big=-5', { at: new Date('2029-12-31T23:00:00Z'), big: -5n, ids: [] }],
    ['ids=1', { ids: [1] }],
    ['ids=1&ids=-2.5e3&text=a+b%26=c', { ids: [1, -2500], text: 'a b&=c' }],
    ['$json={"ids":[3]}', { ids: [3] }],
  ])('%s is read by type', async ([query, value]) => {
    expect(await readParams(Search, { query })).toEqual({ value })
  })

  test.for(['n=', 'n=0x10', 'n=%20', 'n=1&n=2', 'n=1e999', 'on=1', 'on=', 'big=', 'level=3', 'ids=', 'text=a&text=b'])(
    '%s is refused, by its key',
    async (query) => {
      expect((await readParams(Search, { query })).data.issues[0].path[0]).toBe(query.split('=')[0])
    },
  )

  test('an escape that is not UTF-8 is refused', async () => {
    expect((await readParams(Search, { query: 'text=caf%E9' })).message).toContain('not UTF-8')
  })

  test('a tag decides how the other keys are read', async () => {
    const Filter = z.discriminatedUnion('by', [
      z.object({ by: z.literal('name'), is: z.string() }),
      z.object({ by: z.literal('age'), is: z.number() }),
    ])
    expect(await readParams(Filter, { query: 'by=age&is=7' })).toEqual({ value: { by: 'age', is: 7 } })
    expect(await readParams(Filter, { query: 'by=name&is=7' })).toEqual({ value: { by: 'name', is: '7' } })
  })
})
