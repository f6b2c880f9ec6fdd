import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { definitionOf, expectValidOpenApi, faultsOf, openApiOf, procedure } from './documents.ts'

const named = (id, fields) => z.object(fields).meta({ id })
const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const bodyOf = ({ paths }, path) => paths[path].post.requestBody.content['application/json'].schema

describe.each([
  ['the app definition', definitionOf, ({ definitions }) => Object.keys(definitions).sort()],
  ['OpenAPI', openApiOf, ({ components }) => Object.keys(components.schemas).slice(0, -1).sort()],
])('in %s', (_, documentOf, namesOf) => {
  test.each([
    ['fields', named('X', { a: z.string() }), named('X', { b: z.string() })],
    ['limits', named('X', { a: z.int() }), named('X', { a: z.int().max(3) })],
    ['depths', z.object({ deep: z.array(named('X', { a: z.date() })) }), named('X', { a: z.string() })],
  ])('two types under one id are an error: other %s', (_, one, other) => {
    expect(() => documentOf({ a: procedure({ params: one }), b: procedure({ params: other }) })).toThrow(
      'Two different types have the id "X": one in the params of a, one in the params of b',
    )
    expect(() => documentOf({ a: procedure({ params: one, response: other }) })).toThrow(
      'one in the params of a, one in the response of a',
    )
  })

  test('equal types may share an id', () => {
    const [params, response] = [named('X', { a: z.int(), b: z.date() }), named('X', { b: z.date(), a: z.int() })]
    expect(namesOf(documentOf({ a: procedure({ params, response }) }))).toEqual(['X'])
  })

  test('a type with a default gets a second name only when it is used both ways', () => {
    const Page = named('Page', { size: z.int().default(10) })
    const Query = named('Query', { page: Page })
    expect(namesOf(documentOf({ a: procedure({ params: Page }) }))).toEqual(['Page'])
    const table = { a: procedure({ params: Query, response: Query }), b: procedure({ params: Page, response: Page }) }
    expect(namesOf(documentOf(table))).toEqual(['Page', 'PageInput', 'Query', 'QueryInput'])
  })

  test('an id is made fit to be a name', () => {
    const table = { a: procedure({ params: named('Page<a/b>', {}), response: named('__proto__', {}) }) }
    expect(namesOf(documentOf(table))).toEqual(['Page_a_b_', '__proto__'])
  })
})

test('the input form of a type has its defaults optional, and the output form has them required', () => {
  const Page = named('Page', { size: z.int32().default(10) })
  const { procedures, definitions } = definitionOf({ a: procedure({ params: Page, response: Page }) })
  expect(definitions[procedures.a.params].optionalProperties).toEqual({ size: { type: 'int32' } })
  expect(definitions[procedures.a.response].properties).toEqual({ size: { type: 'int32' } })
})

test('a described or refined copy is the same type, and an extended one is another', () => {
  const Book = z.object({ title: z.string() }).meta({ id: 'Book', description: 'A book' })
  const params = z.object({
    best: Book.describe('The best'),
    checked: Book.refine(Boolean),
    more: Book.extend({ n: z.int() }),
  })
  const openApi = openApiOf({ a: procedure({ params }) })
  expect(openApi.components.schemas.Book.description).toBe('A book')
  expect(bodyOf(openApi, '/a').properties).toEqual({
    best: { ...ref('Book'), description: 'The best' },
    checked: ref('Book'),
    more: expect.objectContaining({ required: ['title', 'n'] }),
  })
})

test('names that collide are told apart in the same way whatever the order of the table', () => {
  const takes = (key) => procedure({ params: z.object({ [key]: z.int() }) })
  const entries = Object.entries({
    a: { b: takes('x') },
    aB: takes('y'),
    c: procedure({ params: named('ABParams', {}) }),
  })
  for (const table of [entries, entries.toReversed()]) {
    expect(definitionOf(Object.fromEntries(table)).procedures).toMatchObject({
      c: { params: 'ABParams' },
      'a.b': { params: 'ABParams2' },
      aB: { params: 'ABParams3' },
    })
  }
})

test('a type called RpcError keeps its name, and the failure object takes another', () => {
  const { components, paths } = openApiOf({ a: procedure({ params: named('RpcError', { mine: z.int() }) }) })
  expect(components.schemas.RpcError.required).toEqual(['mine'])
  expect(paths['/a'].post.responses.default.content['application/json'].schema).toEqual(ref('RpcError2'))
})

describe('recursion', () => {
  const Replies = z.array(z.lazy(() => Comment))
  const Comment = z.object({ text: z.string(), replies: Replies })
  const Expression = z.lazy(() =>
    z.discriminatedUnion('op', [
      z.object({ op: z.literal('not'), of: Expression }),
      z.object({ op: z.literal('yes') }),
    ]),
  )
  const Author = z.lazy(() => z.object({ works: z.array(Work) })).meta({ id: 'Author' })
  const Work = named('Work', { by: Author.describe('Who wrote it') })
  const table = {
    thread: procedure({ params: z.object({ replies: Replies }), response: Work }),
    evaluate: procedure({ params: Expression, response: Author }),
  }

  test('in the app definition refers only to enclosing types', () => {
    const { definitions, warnings } = definitionOf(table)
    expect(warnings).toEqual([])
    expect(definitions.ThreadParams.properties.replies.elements).toEqual({
      properties: { text: { type: 'string' }, replies: { elements: { ref: 'ThreadParamsRepliesItem' } } },
      metadata: { id: 'ThreadParamsRepliesItem' },
    })
    expect(definitions.EvaluateParams.mapping.not.properties.of).toEqual({ ref: 'EvaluateParams' })
    expect(definitions.Work.properties.by.properties.works.elements).toEqual({ ref: 'Work' })
    expect(definitions.Author.properties.works.elements.properties.by.ref).toBe('Author')
  })

  test('without an id has one name within a named type, wherever that is used', () => {
    const Post = named('Post', { first: Comment })
    const uses = {
      a: procedure({ params: Post, response: z.object({ post: Post }) }),
      b: procedure({ response: Post }),
    }
    const { definitions } = definitionOf(uses)
    expect(definitions.Post.properties.first.metadata.id).toBe('PostFirst')
    expect(definitions.AResponse.properties.post).toEqual(definitions.Post)
    expect(Object.keys(openApiOf(uses).components.schemas).sort()).toEqual(['Post', 'PostFirst', 'RpcError'])
  })

  test('in OpenAPI holds at every depth', async () => {
    const { document } = openApiOf(table)
    await expectValidOpenApi(document)
    const thread = (text) => ({ replies: [{ text: 'a', replies: [{ text, replies: [] }] }] })
    expect(faultsOf(document, bodyOf(document, '/thread'), thread('b'))).toEqual([])
    expect(faultsOf(document, bodyOf(document, '/thread'), thread(1))).not.toEqual([])
    expect(faultsOf(document, bodyOf(document, '/evaluate'), { op: 'not', of: { op: 'yes' } })).toEqual([])
    expect(faultsOf(document, bodyOf(document, '/evaluate'), { op: 'not', of: { op: 'no' } })).not.toEqual([])
    expect(faultsOf(document, ref('Work'), { by: { works: [{ by: {} }] } })).not.toEqual([])
  })
})
