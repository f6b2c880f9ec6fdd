import { type } from 'arktype'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { readParams } from '../support/dispatch.ts'

const read = (schema, value) => readParams(schema, { body: JSON.stringify(value) })

describe('__proto__', () => {
  const Loose = z.looseObject({})
  test.for([
    ['a loose object', Loose],
    ['a refinement of one', Loose.refine(({ role }) => !role)],
    ['a catchall', z.object({}).catchall(z.object({ role: z.string() }))],
    ['a record', z.record(z.string(), z.unknown())],
    ['an intersection', z.intersection(Loose, Loose)],
    ['a lazy union', z.lazy(() => z.union([z.string(), Loose]))],
    ['a fallback', Loose.catch({})],
    ['Valibot', v.looseObject({})],
    ['ArkType', type({ 'n?': 'string.numeric.parse' })],
  ])('gives no inherited field through %s', async ([, schema]) => {
    for (const key of ['__proto__', '\\u005f_proto__']) {
      const { value } = await readParams(schema, { body: `{"${key}":{"role":"admin"}}` })
      expect([value.role, Object.getPrototypeOf(value)]).toEqual([undefined, Object.prototype])
    }
  })

  test('is refused where a schema makes it of another key, or takes no other keys', async () => {
    const body = '{"__PROTO__":{"role":"admin"}}'
    expect((await readParams(z.record(z.string().toLowerCase(), z.unknown()), { body })).code).toBe(400)
    expect((await readParams(z.strictObject({}), { body: body.toLowerCase() })).code).toBe(400)
  })
})

describe('a large value', () => {
  const COUNT = 60_000
  const list = (item) => Array(COUNT).fill(item)
  const record = (item) => Object.fromEntries(list(item).map((value, at) => [`k${at}`, value]))
  const tree = (depth, join, leaf) => (depth ? join(tree(depth - 1, join, leaf)) : leaf)

  /** Schemas around one that runs `check`, each with a value that holds very many of `item`. */
  const CASES = {
    'a list': (leaf, item) => [z.array(leaf), list(item)],
    'lists in a list': (leaf, item) => [z.array(z.array(leaf)), Array(250).fill(Array(250).fill(item))],
    'a record': (leaf, item) => [z.record(z.string(), leaf), record(item)],
    'a catchall': (leaf, item) => [z.object({ id: z.string() }).catchall(leaf), { id: 'a', ...record(item) }],
    "a tuple's rest": (leaf, item) => [z.tuple([z.string()], leaf), ['a', ...list(item)]],
    'a union': (leaf, item) => [z.union([z.string(), z.array(leaf)]), list(item)],
    'an intersection': (leaf, item) => [z.object({ a: z.array(leaf) }).and(z.object({})), { a: list(item) }],
    'a tree of objects'(leaf, item) {
      const Tree = z.lazy(() => z.object({ l: Tree.optional(), r: Tree.optional(), it: leaf.optional() }))
      return [Tree, tree(15, (half) => ({ l: half, r: half }), { it: item })]
    },
    'a tree of lists'(leaf, item) {
      const Tree = z.lazy(() => z.object({ all: z.array(Tree).optional(), it: leaf.optional() }))
      return [Tree, tree(5, (part) => ({ all: Array(8).fill(part) }), { it: item })]
    },
  }

  test.for(
    Object.keys(CASES).flatMap((name) => [
      [name, 'at once'],
      [name, 'later'],
    ]),
  )('is left at its first fault in %s, with a check that answers %s', async ([name, when]) => {
    let checks = 0
    const check = () => ++checks && when === 'later' && Promise.resolve(false)
    const { code, message } = await read(...CASES[name](z.number().refine(check, 'Bad'), 1))
    expect([code, message]).toEqual([400, expect.stringMatching(/: Bad$/)])
    expect(checks).toBeLessThan(when === 'later' ? 3000 : 2)
  })

  test.for(Object.keys(CASES))('arrives whole in %s, with few checks under way at a time', async (name) => {
    let [open, most] = [0, 0]
    async function check() {
      most = Math.max(most, ++open)
      await undefined
      return open--
    }
    const [schema, value] = CASES[name](z.number().refine(check), 1)
    expect(JSON.stringify((await read(schema, value)).value)).toBe(JSON.stringify(value))
    expect(most).toBeLessThan(3000)
  })

  test.for([
    ['keys of a record', (check) => z.record(z.string().refine(check), z.number()), record(1)],
    ['Valibot', (check) => v.union([v.string(), v.array(v.pipe(v.number(), v.check(check)))]), list(1)],
    ['asynchronous Valibot', (check) => v.arrayAsync(v.pipeAsync(v.number(), v.checkAsync(check))), list(1)],
    ['ArkType', (check) => type({ list: type('number').narrow(check).array() }), { list: list(1) }],
    [
      "ArkType's tagged union, behind other keys",
      (check) => type({ k: '"a"', list: type('number').narrow(check).array() }).or({ k: '"b"' }),
      { ...Object.fromEntries(Object.entries(record(1)).slice(0, 100)), list: list(1), k: 'a' },
    ],
    [
      'an unknown library',
      (check) => ({
        '~standard': {
          vendor: 'own',
          validate: ({ list }) => ({ issues: list.map((_, at) => check() || { message: 'Bad', path: ['list', at] }) }),
        },
      }),
      { list: list(1) },
    ],
  ])('is left early with %s', async ([, schemaOf, value]) => {
    let checks = 0
    expect(
      (
        await read(
          schemaOf(() => !++checks),
          value,
        )
      ).code,
    ).toBe(400)
    expect(checks).toBeLessThan(COUNT / 5)
  })

  test.for([
    ['Zod', z.object({ list: z.array(z.number()) })],
    ['asynchronous Zod', z.object({ list: z.array(z.number().refine(async () => true)).min(COUNT) })],
    ['Valibot', v.object({ list: v.array(v.number()) })],
    ['asynchronous Valibot', v.objectAsync({ list: v.pipeAsync(v.arrayAsync(v.number()), v.minLength(COUNT)) })],
    ['ArkType', type({ list: `number[] >= ${COUNT}` })],
  ])('is accepted by %s, and its one late fault is named', async ([, schema]) => {
    expect((await read(schema, { list: list(1) })).value.list).toHaveLength(COUNT)
    const { data } = await read(schema, { list: list(1).with(43_210, 'a') })
    expect(data.issues.map(({ path }) => path)).toEqual([['list', 43_210]])
  })

  test('meets the rules of the whole, which never see parts that were skipped', async () => {
    const Item = z.object({ n: z.number().min(1) }).refine(async () => true)
    const Items = z.array(Item).refine((all) => all.every(({ n }) => n < 5), 'Too much')
    expect((await read(Items, [...list({ n: 1 }), { n: 5 }])).message).toBe('Invalid params: Too much')
    expect((await read(Items, [{ n: 0 }, ...list(null)])).code).toBe(400)
  })

  test('keeps what a union or a fallback forgives', async () => {
    const Items = z.array(z.union([z.array(z.number()), z.array(z.string().refine(Boolean))]).catch([]))
    const { value } = await read(Items, [list('a'), list(null), [1]])
    expect(value.map(({ length }) => length)).toEqual([COUNT, 0, 1])
  })
})
