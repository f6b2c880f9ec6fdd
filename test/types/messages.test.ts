import { afterAll, beforeAll, expect, test } from 'vitest'
import { createProject } from './installed.ts'

const PRELUDE = `
  import { createRouter, createRpc, defineContract } from 'edgemux'
  import { createLocalClient } from 'edgemux/client'
  import * as z from 'zod'
  import * as z3 from 'zod/v3'
  const rpc = createRpc()
  const Id = z.object({ id: z.string() })
  const Book = z.object({ id: z.string(), pages: z.number() })
  const getBook = rpc.procedure({ params: Id, response: Book, handler: () => ({ id: '', pages: 1 }) })
  const contract = defineContract({ getBook: { params: Id, response: Book } })
`.split('\n')

/** Each has ⟩ where its first error must point, then what the errors say, and their most lines and characters. */
const MISTAKES = [
  ['rpc.procedure({ ⟩input: Id, handler: ({ params }) => params.id })', 'Write params in place of input', 2, 200],
  ['rpc.stream({ ⟩input: Id, response: Id, async *handler() {} })', 'Write params in place of input', 1, 130],
  ['rpc.procedure(⟩{ ...{ input: Id }, handler() {} })', 'Write params in place of input', 4, 900],
  ['rpc.procedure({ params: Id, ⟩output: Id, handler() {} })', 'Write response in place of output', 1, 130],
  ['rpc.procedure({ params: Id, ⟩resolve: () => 1 })', "'resolve' does not exist", 1, 400],
  ['rpc.procedure({ params: Id, response: Id, ⟩handle() {} })', "Did you mean to write 'handler'?", 1, 400],
  ['rpc.procedure({ ⟩maxAge: 1, handler: () => 1 })', "'maxAge' does not exist", 1, 400],
  ["rpc.procedure({ ⟩method: 'GET', handler() {} })", `Did you mean '"get"'?`, 1, 130],
  ['rpc.procedure({ params: { ⟩id: z.string() }, handler() {} })', "'id' does not exist in type 'AnySchema'", 1, 130],

  ['createRouter({ shop: { ⟩books: createRouter({ getBook }) } })', 'routers do not nest', 3, 850],
  ['createRouter({ ⟩ping: () => 1 })', 'a procedure, or a plain object of them', 1, 200],
  ['createRouter({ ⟩at: rpc.procedure({ params: z3.coerce.date(), handler() {} }) })', 'dates and bigints are', 1, 300],

  ["rpc.procedure({ response: Book, handler: () => ({ id: '', ⟩pages: '' }) })", "to type 'number'", 1, 80],
  ["rpc.procedure({ response: Book, handler: async () => ⟩({ id: '', pages: '' }) })", "property 'pages'", 5, 500],
  ["rpc.procedure({ response: Book, async ⟩handler() { return { id: '' } } })", "'pages' is missing", 5, 900],
  ["rpc.stream({ response: Book, async *⟩handler() { yield { id: '', pages: '' } } })", "property 'pages'", 13, 2100],
  [
    'rpc.procedure({ params: Id, response: Book, async ⟩handler(c) { return c.params } })',
    "'pages' is missing",
    5,
    1100,
  ],
  ['rpc.stream({ params: Id, response: Book, async *⟩handler(c) { yield c.params } })', "'pages' is missing", 12, 2100],
  ['rpc.stream({ response: z.number(), handler: async () => ⟩1 })', "to type 'AsyncIterable<", 3, 350],
  ['rpc.procedure({ response: z.number(), async *⟩handler() {} })', "Type 'AsyncGenerator<never", 3, 600],
  [
    'for (const _ of ⟩await createLocalClient(createRouter({ n: rpc.procedure({ async *handler() {} }) })).n());',
    'make it with rpc.stream()',
    1,
    200,
  ],

  ['createRouter(⟩{}, { contract })', "'getBook' is missing", 2, 600],
  [
    'createRouter({ ⟩getBook: rpc.procedure({ params: Id, response: Id, handler: (c) => c.params }) }, { contract })',
    "'pages' is missing",
    3,
    550,
  ],

  ['rpc.procedure({ ⟩body: Id, handler() {} })', 'A schema goes in params', 1, 200],
  ['rpc.procedure({ inbound: Id, ⟩body: { maxBytes: 1 }, handler() {} })', 'no inbound beside it', 1, 200],
  ['rpc.procedure({ body: { ⟩maxSize: 1 }, handler() {} })', "does not exist in type 'BodyOptions'", 1, 130],
  ['rpc.procedure({ ⟩inbound: { maxBytes: 1 }, handler() {} })', "required in type 'AnySchema'", 2, 250],
  ['rpc.procedure({ async handler({ inbound }) { for await (const _ of ⟩inbound); } })', "'inbound' is", 1, 80],
  ["rpc.procedure({ raw: true, handler: async () => ⟩'text' })", "to type 'Response'", 3, 250],
  ['rpc.procedure({ ⟩raw: true, response: Id, handler: () => ({ id: "" }) })', 'has no response schema', 1, 130],
  ['rpc.procedure({ headers: Id, handler: ({ headers }) => headers.⟩key })', "'key' does not exist", 1, 100],
  ['rpc.procedure({ handler: ({ call }) => call(getBook, { ⟩id: 7 }) })', "to type 'string'", 1, 80],
  ['rpc.procedure({ handler: ({ onEnd }) => onEnd((end) => end.⟩status) })', "'status' does not exist", 1, 100],
]

const FINE = [
  'rpc.procedure({ raw: true, params: Id, handler: async ({ params }) => new Response(params.id) })',
  'rpc.procedure({ body: { maxBytes: 1 }, handler: ({ body }) => body.locked })',
  'rpc.procedure({ params: z3.object({ id: z3.string() }), response: z3.string(), handler: (c) => c.params.id })',
  'rpc.procedure({ ...{ input: Id, output: Id, resolve() {} }, params: Id, response: Id, handler: (c) => c.params })',
  'rpc.procedure({ response: z.number(), handler: (): PromiseLike<number> => Promise.resolve(1) })',
]

const lines = [...PRELUDE, ...FINE, ...MISTAKES.map(([code]) => code)]
let project
let errors
beforeAll(async () => {
  project = createProject()
  const report = await project.compile({ 'app.ts': lines.join('\n').replaceAll('⟩', '') })
  errors = report.split(/\n(?=\S)/).map((error) => {
    const [, line, column, text = error] = /app\.ts\((\d+),(\d+)\): error (.*)/s.exec(error) ?? []
    return { code: lines[line - 1], at: column - 1, text: text.trim() }
  })
})
afterAll(() => project.remove())

test.for(MISTAKES)('%s', ([code, says, mostLines, mostCharacters]) => {
  const own = errors.filter((error) => error.code === code)
  const text = own.map((error) => error.text).join('\n')
  expect(text).toContain(says)
  expect(own[0].at, text).toBe(code.indexOf('⟩'))
  expect(text.split('\n').length, text).toBeLessThanOrEqual(mostLines)
  expect(text.length, text).toBeLessThanOrEqual(mostCharacters)
})

test('the compiler blames nothing else', () => {
  expect(errors.filter(({ code }) => !code?.includes('⟩'))).toEqual([])
})
