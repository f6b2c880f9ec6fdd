import { createRouter, createRpc } from 'edgemux'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { catalogOf } from '../../../src/tools/explorer/catalog.ts'
import { exampleOf } from '../../../src/tools/explorer/page/example.ts'
import { typeText } from '../../../src/tools/explorer/page/type-text.ts'

function read(params) {
  const router = createRouter({ call: createRpc().procedure({ params, handler() {} }) })
  const { procedures, definitions } = JSON.parse(JSON.stringify(catalogOf(router, {})))
  const example = exampleOf(procedures[0].params, definitions)
  const send = () =>
    new Promise((send) =>
      router.dispatch({ procedure: 'call', body: JSON.stringify(example) }, { transport: 'http', send }),
    )
  return { text: typeText(procedures[0].params, definitions), example, send }
}

const Tree = z
  .object({
    get children() {
      return z.array(Tree)
    },
    get parent() {
      return Tree.nullable()
    },
  })
  .meta({ id: 'Tree' })

/** Twelve types, each of which has a list of every other and may hold one. */
const web = Array.from({ length: 12 }, (_, n) => {
  const fields = () =>
    web.flatMap((to, at) => [
      [`many${at}`, z.array(to)],
      [`one${at}`, to.nullable()],
    ])
  return z.lazy(() => z.object(Object.fromEntries(fields()))).meta({ id: `Web${n}` })
})

const Pet = z.discriminatedUnion('kind', [z.object({ kind: z.literal('cat') }), z.object({ kind: z.literal('dog') })])

test.each(
  Object.entries({
    formats: z.object({ a: z.email(), b: z.uuid(), c: z.url(), d: z.iso.date(), e: z.iso.datetime(), f: z.ipv4() }),
    'dates and bigints': z.object({ at: z.date(), big: z.bigint(), unsigned: z.uint64() }),
    lengths: z.tuple([z.string().min(10), z.string().max(2), z.array(z.boolean()).min(3), z.array(z.int()).max(0)]),
    bounds: z.tuple([z.int().gt(7), z.number().negative(), z.number().gt(0).lt(1), z.int().min(11).multipleOf(5)]),
    'plain patterns': z.tuple([z.string().regex(/^\d+$/), z.string().regex(/^[A-Z]+$/)]),
    'a union': z.array(Pet),
    'an intersection': z.object({ a: z.string() }).and(z.object({ b: z.null() })),
    'a record with fixed keys': z.record(z.enum(['a', 'b']), z.number()),
    'a recursive type': Tree,
    'types that all refer to each other': web[0],
    'any JSON': z.object({ json: z.json(), any: z.unknown() }),
  }),
)('the example for %s is accepted', async (_name, params) => {
  expect(await read(params).send()).toMatchObject({ type: 'SUCCESS' })
})

test('an example takes examples and defaults, and leaves other optional fields out', () => {
  const params = z.object({
    name: z.string().meta({ examples: ['Ada'] }),
    limit: z.int().default(20),
    after: z.string().optional(),
  })
  expect(read(params).example).toEqual({ name: 'Ada', limit: 20 })
})

test.each([
  [z.array(z.enum(['a', 'b'])), '("a" | "b")[]'],
  [z.array(z.object({ a: z.string().nullable() })), '{\n  a: string | null\n}[]'],
  [z.array(Pet), '({\n  kind: "cat"\n} | {\n  kind: "dog"\n})[]'],
  [z.tuple([z.string()], z.boolean()), '[string, ...boolean[]]  // items ≥ 1'],
  [z.record(z.string(), z.unknown()), '{\n  [key: string]: unknown\n}'],
  [z.object({ 'a-b': z.int().min(1).default(2) }), '{\n  "a-b"?: number  // integer, ≥ 1, default 2\n}'],
  [z.object({ at: z.date().nullable().describe('When') }), '{\n  // When\n  at: string | null  // date-time\n}'],
  [z.array(Tree), 'Tree[]\n\ntype Tree = {\n  children: Tree[]\n  parent: Tree | null\n}'],
])('a type reads as TypeScript: %$', (params, text) => {
  expect(read(params).text).toBe(text)
})
