import { createRouter, createRpc } from 'edgemux'
import * as z from 'zod'

const AT = '2030-01-31T12:00:00.000Z'
const Cat = z.object({ kind: z.literal('cat'), lives: z.int32() })
const Dog = z.object({ kind: z.enum(['dog', 'wolf']) })
const Tree = z.object({
  name: z.string(),
  get children() {
    return z.array(Tree)
  },
})
const Nest = z.union([z.string(), z.array(z.lazy(() => Nest))])

/** Each JSON-like kind of schema, and values of it as the wire has them. */
export const KINDS = {
  string: [z.string(), '', 'null', '1', 'a&b=c,d+é/%41 [x]'],
  formats: [
    z.object({ a: z.email(), b: z.uuid(), c: z.iso.date() }),
    { a: 'a@example.com', b: '123e4567-e89b-42d3-a456-426614174000', c: '2030-01-31' },
  ],
  template: [z.templateLiteral(['id-', z.int()]), 'id-1'],
  number: [z.number(), 0, -1.5, 1e21],
  integer: [z.int(), 2 ** 40],
  boolean: [z.boolean(), false, true],
  date: [z.date(), AT],
  bigint: [z.int64(), '-9007199254740993'],
  nil: [z.null(), null],
  literal: [z.literal('one'), 'one'],
  enumeration: [z.enum(['a', 'b c', '1']), 'b c', '1'],
  numberEnum: [z.enum({ Down: -1, Up: 1 }), -1],
  mixedLiterals: [z.literal([1, '1', true, null]), 1, '1', true, null],
  namedEnum: [z.enum(['x', 'y']).meta({ id: 'Axis' }), 'y'],
  nullable: [z.string().nullable(), null, 'null'],
  nullableEnum: [z.enum(['a', 'b']).nullable(), null, 'a'],
  optional: [z.int32().optional(), 1],
  defaulted: [z.int32().default(5), 1],
  caught: [z.int32().catch(0).readonly(), 1],
  scalars: [z.union([z.string(), z.number()]), 1, '1'],
  list: [z.array(z.string()), [], [''], ['a,b'], ['a', 'b']],
  namedList: [z.array(z.number()).meta({ id: 'Numbers' }), [1], [1, 2]],
  optionalList: [z.array(z.enum(['a', 'b'])).optional(), ['a', 'b']],
  defaultedList: [z.array(z.string()).default(['a']), []],
  nullableList: [z.array(z.date()).nullable(), null, [], [AT]],
  listOfNullable: [z.array(z.string().nullable()), [null, 'null']],
  listOfLists: [z.array(z.array(z.int32())), [[], [1]]],
  oneOrList: [z.union([z.string(), z.array(z.string())]), 'a', ['a']],
  tuple: [z.tuple([z.string(), z.int32()]), ['1', 1]],
  tupleWithRest: [z.tuple([z.string()], z.boolean()), ['a'], ['a', true]],
  object: [z.object({ 'odd key': z.object({ at: z.date() }) }), { 'odd key': { at: AT } }],
  empty: [z.object({}), {}],
  strict: [z.strictObject({ a: z.string().optional() }), {}, { a: '' }],
  loose: [z.looseObject({ a: z.string() }), { a: '', b: [1] }],
  catchall: [z.object({ a: z.string() }).catchall(z.string()), { a: '', b: '' }],
  mixedCatchall: [z.object({ a: z.string() }).catchall(z.number()), { a: '', b: 1 }],
  record: [z.record(z.string(), z.number()), {}, { a: 1 }],
  enumRecord: [z.record(z.enum(['a', 'b']), z.number()), { a: 1, b: 2 }],
  partialRecord: [z.partialRecord(z.enum(['a', 'b']), z.number()), { a: 1 }],
  tagged: [z.discriminatedUnion('kind', [Cat, Dog]), { kind: 'cat', lives: 9 }, { kind: 'wolf' }],
  namedTagged: [
    z.discriminatedUnion('kind', [Cat.meta({ id: 'Cat' }), Dog.meta({ id: 'Dog' })]).meta({ id: 'Pet' }),
    { kind: 'cat', lives: 9 },
    { kind: 'wolf' },
  ],
  untagged: [z.union([z.object({ a: z.string() }), z.object({ b: z.number() })]), { b: 1 }],
  intersection: [z.object({ a: z.string() }).and(z.object({ b: z.number() })), { a: '', b: 1 }],
  recursive: [Tree, { name: 'a', children: [{ name: 'b', children: [] }] }],
  recursiveList: [Nest, ['a', [['b']]]],
  json: [z.json(), null, 1, { a: [1, { b: null }] }],
  unknown: [z.unknown(), 1, { a: ['b'] }],
  piped: [z.string().trim().pipe(z.string().min(1)), 'a'],
}

const rpc = createRpc()
const echo = (schema, options) =>
  rpc.procedure({ params: schema, response: schema, handler: ({ params }) => params, ...options })

/** A kind as the whole of the params, and as a field of a body, of a query, and of a query beside a path's value. */
function proceduresOf(name, schema) {
  const field = z.object({ id: z.string(), value: schema })
  return {
    whole: echo(schema),
    body: echo(field),
    query: echo(field, { method: 'get', path: `/rest/${name}/:id` }),
  }
}

export const router = createRouter(
  Object.fromEntries(Object.entries(KINDS).map(([name, [schema]]) => [name, proceduresOf(name, schema)])),
)
