// Schemas as generators and form libraries write them.
import { blob, customType, integer, numeric, real, sqliteTable, text } from 'drizzle-orm/sqlite-core'
import { createInsertSchema, createSelectSchema } from 'drizzle-zod'
import { toOpenApi } from 'edgemux/describe'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import * as z from 'zod'
import { readParams, rpc, serve } from '../support/dispatch.ts'
import { failureOf } from '../support/outcomes.ts'

const at = new Date('2030-01-02T03:04:05.678Z')
const iso = at.toISOString()
const blank = (schema) => z.preprocess((value) => (value === '' ? undefined : value), schema.optional())
const read = async (schema, it) =>
  (await readParams(z.object({ it: schema }), { body: JSON.stringify({ it }) })).value?.it

describe('z.preprocess', () => {
  test.for([
    [blank(z.date()), iso, at],
    [blank(z.date()), '', undefined],
    [blank(z.array(z.object({ n: z.bigint() }))), [{ n: '4' }], [{ n: 4n }]],
    [z.unknown().pipe(z.date()), iso, at],
    [z.preprocess((list) => new Set(list), z.set(z.number())), [1], new Set([1])],
    [
      z.union([blank(z.object({ at: z.date(), n: z.number() })), z.object({ at: z.string() })]),
      { at: iso },
      { at: iso },
    ],
  ])('hides no type of the schema behind it (%$)', async ([schema, sent, got]) => {
    expect(await read(schema, sent)).toEqual(got)
  })

  test('gets a value as it was sent, and what it leaves is read by type', async () => {
    const params = z.object({
      on: z.preprocess((text) => text === 'true', z.boolean()),
      ids: z.preprocess((text) => text.split(','), z.array(z.number())),
      at: z.preprocess((text) => text.trim(), z.date()),
      n: blank(z.number()),
      tags: blank(z.array(z.string())),
    })
    expect(await readParams(params, { query: `on=true&ids=1,2&at=+${iso}&n=4&tags=a` })).toEqual({
      value: { on: true, ids: [1, 2], at, n: 4, tags: ['a'] },
    })
  })

  test('around all the params, a query is read by type and JSON is not', async () => {
    const params = blank(z.object({ n: z.number(), ids: z.array(z.number()).optional() }))
    expect(await readParams(params, { query: 'n=4' })).toEqual({ value: { n: 4 } })
    expect((await readParams(params, { query: 'n=4&ids[]=1' })).message).toContain('ids: "ids[]" cannot be read')
    expect((await readParams(params, { body: '{"n":"4"}' })).code).toBe(400)
  })

  test('warns of a union that it makes ambiguous', () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
    onTestFinished(() => warn.mockRestore())
    serve(rpc.procedure({ params: z.object({ on: z.union([z.string(), blank(z.date())]) }), handler() {} }))
    expect(warn.mock.calls).toEqual([[expect.stringContaining('the union at "$.on"')]])
  })

  test('is described by the schema behind it', () => {
    const { router } = serve(rpc.procedure({ method: 'get', params: z.object({ n: blank(z.number()) }), handler() {} }))
    const { parameters } = toOpenApi(router, { onWarning() {} }).paths['/it'].get
    expect(parameters).toMatchObject([{ name: 'n', required: false, schema: { type: 'number' } }])
  })
})

test.for([
  [z.union([z.string(), z.date()]).pipe(z.coerce.date()), iso, at],
  [z.union([z.string(), z.date()]).pipe(z.coerce.date()), '2030-01-02', new Date('2030-01-02')],
  [z.union([z.string(), z.number(), z.bigint()]).pipe(z.coerce.bigint()), '5', 5n],
  [z.union([z.date(), z.string().pipe(z.coerce.date())]), iso, at],
  [z.union([z.coerce.date(), z.string()]), 'soon', 'soon'],
  [z.union([z.iso.date(), z.date()]), iso, at],
  [z.union([z.iso.date(), z.date()]), '2030-01-02', '2030-01-02'],
  [z.union([z.email(), z.bigint()]), '5', 5n],
  [z.union([z.string().length(0), z.date()]), '', ''],
])('a union whose overlap loses nothing is served (%$)', async ([schema, sent, got]) => {
  expect(await read(schema, sent)).toEqual(got)
})

test.for([
  z.union([z.iso.datetime(), z.date()]),
  z.union([z.string(), z.coerce.date()]),
  z.union([z.string(), z.bigint()]).pipe(z.coerce.date()),
  z.union([z.string(), z.date()]).transform((it) => typeof it),
])('one that may lose a type is refused at start-up (%$)', (params) => {
  expect(() => serve(rpc.procedure({ params, handler() {} }))).toThrow('JSON cannot tell')
})

describe('drizzle-zod', () => {
  const table = sqliteTable('all', {
    id: integer().primaryKey(),
    flag: integer({ mode: 'boolean' }),
    seconds: integer({ mode: 'timestamp' }),
    millis: integer({ mode: 'timestamp_ms' }),
    ratio: real(),
    name: text({ length: 30 }),
    colour: text({ enum: ['red', 'blue'] }),
    json: text({ mode: 'json' }),
    bytes: blob({ mode: 'buffer' }),
    big: blob({ mode: 'bigint' }),
    packed: blob({ mode: 'json' }),
    decimal: numeric(),
    float: numeric({ mode: 'number' }),
    whole: numeric({ mode: 'bigint' }),
    own: customType({ dataType: () => 'text' })(),
  })
  const row = {
    ...{ id: 1, flag: false, seconds: at, millis: at, ratio: 0.5, name: iso, colour: 'red', json: { at: iso } },
    ...{ bytes: null, big: 2n ** 62n, packed: [1, '2'], decimal: '1.50', float: 1.5, whole: -1n, own: 'a' },
  }
  const schemas = { params: createInsertSchema(table), response: createSelectSchema(table) }

  test('a row with every SQLite column type makes the round trip', async () => {
    const { call, router } = serve(rpc.procedure({ ...schemas, handler: ({ params }) => params }))
    expect(await call(row)).toEqual(row)
    expect(JSON.stringify(toOpenApi(router, { onWarning() {} }))).toContain('"blue"')
  })

  test('a Buffer is refused by its column, in both directions', async () => {
    const filled = { ...row, bytes: Buffer.from('a') }
    const { call, reported } = serve(rpc.procedure({ ...schemas, handler: () => filled }))
    expect((await failureOf(call(filled))).message).toContain('bytes')
    expect((await failureOf(call(row))).code).toBe(500)
    expect(reported[0].message).toContain('Buffer at "bytes"')
  })
})
