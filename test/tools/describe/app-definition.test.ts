import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import * as mini from 'zod/mini'
import { definitionOf, openApiOf, procedure, rpc } from './documents.ts'

const Empty = z.object({})
const STRING = { type: 'string' }
const cat = z.object({ kind: z.literal('cat'), name: z.string() })
const dog = z.object({ kind: z.enum(['dog', 'wolf']) })
const PETS = {
  discriminator: 'kind',
  mapping: { cat: { properties: { name: STRING } }, dog: { properties: {} }, wolf: { properties: {} } },
}

function fieldOf(field) {
  const { definitions, warnings } = definitionOf({ get: procedure({ response: z.object({ field }) }) })
  return { type: definitions.GetResponse.properties.field, warnings }
}

describe('a field', () => {
  test.each([
    ['a percentage', z.int().min(0).max(100), { type: 'int8' }],
    ['open bounds', z.int().gt(-1).lt(256), { type: 'uint8' }],
    ['one past a byte', z.int().min(0).max(256), { type: 'int16' }],
    ['an int32 with tighter bounds', z.int32().min(1).max(40_000), { type: 'uint16' }],
    ['a bounded fraction', z.number().min(0).max(1), { type: 'float64' }],
    ['number literals', z.literal([1, 300]), { type: 'int16' }],
    ['a bigint', z.bigint(), { type: 'int64' }],
    ['a positive int64', z.int64().positive(), { type: 'int64' }],
    ['a time that stays a string', z.iso.datetime(), STRING],
    [
      'a codec',
      z.codec(z.string(), z.date(), { decode: (text) => new Date(text), encode: String }),
      { type: 'timestamp' },
    ],
    [
      'string literals',
      z.union([z.literal('a'), z.enum(['b', 'a']), z.null()]),
      { enum: ['a', 'b'], isNullable: true },
    ],
    ['a union of strings', z.union([z.literal('auto'), z.email()]), STRING],
    ['a strict object', z.strictObject({}), { properties: {}, isStrict: true }],
    ['a loose object', z.looseObject({ a: z.string() }), { properties: { a: STRING } }],
    [
      'an intersection',
      z.object({ a: z.string() }).and(z.object({ b: z.string() })),
      { properties: { a: STRING, b: STRING } },
    ],
    [
      'items that may be null or undefined',
      z.array(z.string().nullish()),
      { elements: { ...STRING, isNullable: true } },
    ],
    ['a tagged union', z.discriminatedUnion('kind', [cat, dog]), PETS],
    ['a plain union with a tag', z.union([cat, dog, z.null()]), { ...PETS, isNullable: true }],
    ['an object joined to a tagged union', Empty.and(z.discriminatedUnion('kind', [cat, dog])), PETS],
    ['named variants', z.discriminatedUnion('kind', [cat.meta({ id: 'Cat' }), dog]), PETS],
    ['a field made required', z.string().optional().nonoptional(), STRING],
    ['zod/mini', mini.nullable(mini.uint32()), { type: 'uint32', isNullable: true }],
    [
      'notes on a wrapper',
      z.string().describe('Inner').readonly().meta({ deprecatedNote: 'Use name' }),
      { ...STRING, metadata: { description: 'Inner', isDeprecated: true, deprecatedNote: 'Use name' } },
    ],
  ])('is described exactly: %s', (_, field, expected) => {
    expect(fieldOf(field)).toEqual({ type: expected, warnings: [] })
  })

  test.each([
    ['a union without a string tag', z.union([z.string(), z.number()]), {}],
    [
      'a union without a string tag',
      z.discriminatedUnion('ok', [z.object({ ok: z.literal(true) }), z.object({ ok: z.literal(false) })]),
      {},
    ],
    ['a union without a string tag', z.json(), { isNullable: true }],
    ['an integer that can pass 32 bits', z.int(), { type: 'float64' }],
    ['an integer that can pass 32 bits', z.int().min(0).nullable(), { type: 'float64', isNullable: true }],
    ['a tuple', z.tuple([z.string()]), { elements: {} }],
    ['made by a transform or a custom check', z.string().transform((text) => text.length), {}],
    ['an intersection of more than objects', z.string().and(z.email()), {}],
  ])('is widened with a warning: %s', (reason, field, expected) => {
    const warning = expect.stringContaining(`App definition, procedure "get": response.field is ${reason}, so`)
    expect(fieldOf(field)).toEqual({ type: expected, warnings: [warning] })
  })

  test('that recurs through arrays alone is widened where it recurs', () => {
    const Nest = z.array(z.lazy(() => Nest))
    const warning = expect.stringContaining('response.field[] is recursive without an object')
    expect(fieldOf(Nest)).toEqual({ type: { elements: {} }, warnings: [warning] })
  })

  test('with typed keys beside its fields keeps the fields', () => {
    const warning = expect.stringContaining('response.field has other keys')
    expect(fieldOf(cat.pick({ name: true }).catchall(z.int()))).toEqual({ type: PETS.mapping.cat, warnings: [warning] })
  })
})

describe('a procedure', () => {
  test('has its whole path, transports and notes', () => {
    const table = {
      books: {
        getBook: procedure({
          method: 'get',
          path: '/books/:id',
          params: z.object({ id: z.string() }),
          response: z.void(),
          mcp: true,
        }),
      },
      watch: rpc.stream({
        transport: ['ws', 'port'],
        response: Empty,
        description: 'Watch',
        deprecated: 'Poll',
        async *handler() {},
      }),
      tool: procedure({ transport: 'mcp', mcp: true }),
    }
    const { procedures, warnings } = definitionOf(table, { basePath: 'api/v1/' })
    expect(warnings).toEqual([])
    expect(procedures).toStrictEqual({
      'books.getBook': {
        path: '/api/v1/books/get-book',
        transport: 'http',
        transports: ['http', 'ws'],
        method: 'get',
        params: 'BooksGetBookParams',
      },
      watch: {
        path: '/api/v1/watch',
        transport: 'ws',
        transports: ['ws', 'port'],
        response: 'WatchResponse',
        isEventStream: true,
        description: 'Watch',
        isDeprecated: true,
        deprecationNote: 'Poll',
      },
    })
  })

  test('whose GET params are not all scalars is described at its POST route', () => {
    const search = procedure({ method: 'get', params: z.object({ filter: Empty }) })
    expect(definitionOf({ search }).procedures.search.method).toBe('post')
  })

  test.each([
    ['a string', z.string()],
    ['a record', z.record(z.string(), z.int())],
    ['an untagged union', z.union([z.object({ a: z.int() }), z.object({ b: z.int() })])],
    ['of a library that does not tell', v.object({})],
  ])('whose params are %s is left out', (_, params) => {
    expect(definitionOf({ odd: procedure({ params, response: Empty }) })).toMatchObject({
      document: { procedures: expect.not.objectContaining({ odd: expect.anything() }) },
      warnings: [expect.stringMatching(/procedure "odd": .*params.*, so the procedure is left out$/)],
    })
  })

  test.each([
    ['missing', undefined],
    ['an array', z.array(Empty)],
    ['nullable', Empty.nullable()],
    ['optional', Empty.optional()],
  ])('whose response is %s can still be called', (_, response) => {
    const { procedures, warnings } = definitionOf({ odd: procedure({ params: Empty.nullish(), response }) })
    expect([procedures.odd.params, procedures.odd.response]).toEqual(['OddParams', undefined])
    expect(warnings).toEqual([expect.stringMatching(/procedure "odd": .*response.*generated clients get no result/)])
  })

  test('whose types all refer to each other is left out rather than written for ever', () => {
    const types = Array.from({ length: 12 }, (_, n) =>
      z
        .lazy(() => z.object(Object.fromEntries(types.map((other, at) => [`to${at}`, other.nullable()]))))
        .meta({ id: `T${n}` }),
    )
    expect(definitionOf({ knot: procedure({ params: types[0] }) }).warnings).toEqual([
      expect.stringContaining('params has over 50000 parts, so the procedure is left out'),
    ])
  })
})

test('the definition lists the transports of the procedures in it', () => {
  const table = { a: procedure({ transport: 'ws', mcp: true }), b: procedure({ transport: ['port', 'http'] }) }
  expect(definitionOf(table).transports).toEqual(['http', 'port', 'ws'])
  expect(definitionOf(table, { include: ({ name }) => name === 'a' }).transports).toEqual(['ws'])
})

test.for([definitionOf, openApiOf])('one warning names all procedures without a response (%#)', (documentOf) => {
  const table = { a: procedure(), b: procedure({ response: z.void() }), c: { d: rpc.stream({ async *handler() {} }) } }
  expect(documentOf(table).warnings).toEqual([expect.stringContaining('procedures "a", "c.d": they have no response')])
})

test.each([
  ['ArkType', type({ name: 'string', 'age?': '0 <= number.integer <= 200', pet: "'cat' | 'dog' | null" })],
  [
    'Valibot',
    toStandardJsonSchema(
      v.object({
        name: v.string(),
        age: v.optional(v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(200))),
        pet: v.nullable(v.picklist(['cat', 'dog'])),
      }),
    ),
  ],
])('%s is read through Standard JSON Schema', (_, params) => {
  expect(definitionOf({ add: procedure({ params }) }).definitions.AddParams).toEqual({
    properties: { name: STRING, pet: { enum: ['cat', 'dog'], isNullable: true } },
    optionalProperties: { age: { type: 'uint8' } },
    metadata: { id: 'AddParams' },
  })
})
