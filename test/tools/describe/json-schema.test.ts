import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import { createRouter } from 'edgemux'
import { httpAdapter } from 'edgemux/http'
import * as fc from 'fast-check'
import * as v from 'valibot'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { writeJson } from '../../../src/messages/json.ts'
import { definitionOf, faultsOf, openApiOf, procedure } from './documents.ts'

function schemasOf(schema) {
  const { document, paths } = openApiOf({ a: procedure({ params: schema, response: schema }) })
  const { requestBody, responses } = paths['/a'].post
  const [input, output] = [requestBody, responses[200]].map(({ content }) => content['application/json'].schema)
  return { document, input, output }
}

const STRING = { type: 'string' }
const TIME = { type: 'string', format: 'date-time' }

test.each([
  ['lengths', z.string().min(1).min(3).max(9).max(20), { ...STRING, minLength: 3, maxLength: 9 }],
  ['a format', z.uuid(), { ...STRING, format: 'uuid' }],
  ['a pattern', z.string().regex(/^a+$/), { ...STRING, pattern: '^a+$' }],
  ['no pattern with a flag', z.string().regex(/^a+$/i), STRING],
  ['no length from before a trim', z.string().min(3).trim().max(5), { ...STRING, maxLength: 5 }],
  ['bounds', z.int().gt(0).max(10).multipleOf(2), { type: 'integer', exclusiveMinimum: 0, maximum: 10, multipleOf: 2 }],
  ['a date', z.date(), TIME],
  ['an int64', z.int64(), { ...STRING, format: 'int64', pattern: '^-?[0-9]+$' }],
  ['a bigint literal', z.literal(5n), { ...STRING, const: '5' }],
  ['mixed literals', z.literal(['a', 1]).nullable(), { enum: ['a', 1, null] }],
  [
    'a tuple',
    z.tuple([z.date(), z.string().default('x')]),
    { type: 'array', prefixItems: [TIME, { ...STRING, default: 'x' }], items: false, minItems: 1 },
  ],
  [
    'the keys of a record',
    z.record(z.enum(['a']), z.string()),
    { type: 'object', additionalProperties: STRING, propertyNames: { enum: ['a'] }, required: ['a'] },
  ],
  [
    'notes',
    z.date().meta({ title: 'When', examples: [new Date(0)], deprecated: true }),
    { ...TIME, title: 'When', examples: ['1970-01-01T00:00:00.000Z'], deprecated: true },
  ],
  ['no default that changes', z.string().default(() => crypto.randomUUID()), STRING],
  ['no default that is the time', z.date().default(() => new Date()), TIME],
  [
    'ArkType',
    type({ at: 'Date', 'n?': '1 <= string <= 3' }),
    { type: 'object', properties: { at: TIME, n: { ...STRING, minLength: 1, maxLength: 3 } }, required: ['at'] },
  ],
  [
    'Valibot',
    toStandardJsonSchema(v.pipe(v.string(), v.email(), v.description('Mail'))),
    { ...STRING, format: 'email', description: 'Mail' },
  ],
])('describes %s', (_, schema, expected) => {
  expect(schemasOf(schema)).toMatchObject({ input: expected, output: expected })
  expect(schemasOf(schema).input).toEqual(expected)
})

test('params are described by what they take, and responses by what they give', () => {
  const { input, output } = schemasOf(z.string().transform(Number).pipe(z.int()).default(0))
  expect([input, output]).toEqual([STRING, { type: 'integer' }])
})

test('a union of named variants has a discriminator', () => {
  const variant = (kind) => z.object({ kind: z.literal(kind) }).meta({ id: kind })
  expect(schemasOf(z.discriminatedUnion('kind', [variant('Cat'), variant('Dog')])).output.discriminator).toEqual({
    propertyName: 'kind',
    mapping: { Cat: '#/components/schemas/Cat', Dog: '#/components/schemas/Dog' },
  })
})

test.each([
  ['a key of any type without a value', z.object({ a: z.any() }).meta({ id: 'Shared' }), { a: undefined }],
  ['a key that may be undefined', z.object({ a: z.union([z.string(), z.undefined()]) }), { a: undefined }],
  ['a hole in a tuple', z.tuple([z.string().optional()]).meta({ id: 'Shared' }), [undefined]],
  ['a price', z.number().multipleOf(0.01), 19.99],
  ['a time without a zone', z.iso.datetime({ local: true }), '2030-01-31T12:00:00'],
  ['a partial record', z.partialRecord(z.enum(['a', 'b']), z.int()), { a: 1 }],
  ['a record with number keys', z.record(z.number(), z.int()), { 1: 1 }],
  ['a loose record', z.looseRecord(z.string().startsWith('n'), z.int()), { n: 1, other: 'text' }],
  ['strict objects joined', z.strictObject({ a: z.int() }).and(z.strictObject({ b: z.int() })), { a: 1, b: 2 }],
  [
    'an object joined to a strict union',
    z.object({ a: z.int() }).and(z.union([z.strictObject({ b: z.int() }), z.strictObject({ c: z.int() })])),
    { a: 1, b: 2 },
  ],
  [
    'a tag with a default',
    z.discriminatedUnion('k', [z.object({ k: z.literal('a').default('a') }), z.object({ k: z.literal('b') })]),
    {},
  ],
  ['any JSON', z.json(), { a: [1, null, { b: 'c' }] }],
])('what the server writes fits: %s', (_, schema, value) => {
  const { document, output } = schemasOf(schema)
  expect(faultsOf(document, output, JSON.parse(writeJson(schema.parse(value))))).toEqual([])
})

/** A schema with the values that it takes. */
const { kind } = fc.letrec((tie) => ({
  leaf: fc.constantFrom(
    [z.string().max(8), fc.string({ maxLength: 8, unit: 'binary' })],
    [z.int32(), fc.integer()],
    [z.boolean(), fc.boolean()],
    [z.date(), fc.date({ min: new Date(0), max: new Date(2 ** 42), noInvalidDate: true })],
    [z.uint64(), fc.bigInt(0n, 2n ** 64n - 1n)],
    [z.enum(['a', 'b']), fc.constantFrom('a', 'b')],
  ),
  kind: fc.oneof(
    { maxDepth: 4, depthSize: 'large' },
    tie('leaf'),
    tie('kind').map(([type, value]) => [type.nullable(), fc.option(value)]),
    tie('kind').map(([type, value]) => [z.array(type), fc.array(value, { maxLength: 2 })]),
    tie('kind').map(([type, value]) => [z.record(z.string(), type), fc.dictionary(fc.constantFrom('p', 'q'), value)]),
    fc
      .tuple(tie('kind'), tie('kind'))
      .chain(([[a, ofA], [b, ofB]]) =>
        fc.constantFrom(
          [z.tuple([a, b]), fc.tuple(ofA, ofB)],
          [z.strictObject({ a, b: b.optional() }), fc.record({ a: ofA, b: ofB }, { requiredKeys: ['a'] })],
          [
            z.discriminatedUnion('k', [z.object({ k: z.literal('a'), v: a }), z.object({ k: z.literal('b'), v: b })]),
            fc.oneof(fc.record({ k: fc.constant('a'), v: ofA }), fc.record({ k: fc.constant('b'), v: ofB })),
          ],
        ),
      ),
  ),
}))

test('for random types, what a server takes and gives fits the document, and a value of another type does not', async () => {
  const cases = kind.chain(([field, value]) => value.map((one) => [z.object({ field }), writeJson({ field: one })]))
  const property = fc.asyncProperty(cases, async ([schema, body]) => {
    const table = { a: procedure({ params: schema, response: schema }) }
    const response = await httpAdapter(createRouter(table)).request('/a', { method: 'POST', body })
    const { document, input, output } = schemasOf(schema)
    expect(faultsOf(document, input, JSON.parse(body))).toEqual([])
    expect(faultsOf(document, output, await response.json())).toEqual([])
    expect(faultsOf(document, output, { field: 0.5 })).not.toEqual([])
    expect(definitionOf(table).warnings.filter((warning) => !warning.includes('is a tuple'))).toEqual([])
  })
  await fc.assert(property, { seed: 4, numRuns: 60 })
})
