import { type } from 'arktype'
import { createRouter, createRpc } from 'edgemux'
import { mcpAdapter } from 'edgemux/mcp'
import * as v from 'valibot'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { connectMcp } from '../../support/mcp.ts'

const rpc = createRpc()
const tool = (options) => rpc.procedure({ mcp: true, handler: ({ params }) => params, ...options })

function connect(table, options = {}, onError = undefined) {
  const app = mcpAdapter(createRouter(table, { onError }), options)
  return connectMcp(`http://localhost${options.path ?? '/mcp'}`, { fetch: async (url, init) => app.request(url, init) })
}

test('options shape the listing', async () => {
  const mcp = { name: 'remove-book', title: 'Remove', description: 'Ask first', destructive: true, idempotent: true }
  const { client, tools } = await connect(
    {
      remove: tool({ mcp, description: 'Removes a book', deprecated: 'Archive it' }),
      search: tool({ mcp: { readOnly: true }, description: 'Finds books' }),
    },
    { path: '/tools', instructions: 'Be careful' },
  )
  expect(client.getInstructions()).toBe('Be careful')
  const inputSchema = { type: 'object', properties: {} }
  expect(Object.values(tools)).toEqual([
    {
      name: 'remove-book',
      title: 'Remove',
      description: 'Ask first\n\nDeprecated: Archive it',
      inputSchema,
      annotations: { readOnlyHint: false, destructiveHint: true, idempotentHint: true },
    },
    { name: 'search', description: 'Finds books', inputSchema, annotations: { readOnlyHint: true } },
  ])
})

test("a tool's own type is spelled out, and the named ones within it are in $defs", async () => {
  const Author = z.object({ name: z.string() }).meta({ id: 'Author' })
  const Book = z.object({ author: Author }).meta({ id: 'Book', description: 'A book' })
  const { tools } = await connect({ add: tool({ params: Book.optional() }) })
  expect(tools.add.inputSchema).toEqual({
    type: 'object',
    description: 'A book',
    properties: { author: { $ref: '#/$defs/Author' } },
    required: ['author'],
    $defs: { Author: { type: 'object', properties: { name: { type: 'string' } }, required: ['name'] } },
  })
})

test('values that are not objects travel under a key', async () => {
  const { tools, call } = await connect({
    length: tool({ params: z.string().default('four'), response: z.int(), handler: ({ params }) => params.length }),
    empty: tool({ response: z.string().nullable(), handler: () => null }),
    untyped: tool({ handler: () => [1] }),
  })
  expect(tools.length.inputSchema).toEqual({
    type: 'object',
    properties: { params: { type: 'string', default: 'four' } },
  })
  expect(tools.length.outputSchema).toEqual({
    type: 'object',
    properties: { result: { type: 'integer' } },
    required: ['result'],
  })
  expect((await call('length', { params: '' })).structuredContent).toEqual({ result: 0 })
  expect((await call('length', {})).structuredContent).toEqual({ result: 4 })
  expect((await call('empty')).structuredContent).toEqual({ result: null })
  expect((await call('untyped')).content).toEqual([{ type: 'text', text: '[1]' }])
})

test('other validators are listed as far as they tell, and still validate', async () => {
  const { tools, call } = await connect({
    ark: tool({ params: type({ n: 'number > 0' }) }),
    bare: tool({ params: v.object({ n: v.number() }) }),
  })
  expect(tools.ark.inputSchema.properties).toEqual({ n: { type: 'number', exclusiveMinimum: 0 } })
  expect(tools.bare.inputSchema).toEqual({ type: 'object' })
  expect((await call('bare', { n: 1 })).structuredContent).toEqual({ n: 1 })
  expect((await call('bare', { n: 'one' })).isError).toBe(true)
})

test('two types under one id in a tool fail the listing, and onError learns why', async () => {
  const errors = []
  const params = z.object({ a: z.int().meta({ id: 'X' }), b: z.date().meta({ id: 'X' }) })
  await expect(connect({ a: tool({ params }) }, {}, (error) => errors.push(error.message))).rejects.toThrow(
    'Internal server error',
  )
  expect(errors).toEqual([expect.stringContaining('Two different types have the id "X"')])
})

test('a bad set of tools fails at start-up', () => {
  const start = (table) => () => mcpAdapter(createRouter(table))
  expect(start({ a: { b: tool() }, a_b: tool() })).toThrow('Procedures "a.b" and "a_b" are both the tool "a_b"')
  expect(start({ a: tool(), b: tool({ mcp: { name: 'a' } }) })).toThrow('Procedures "a" and "b" are both the tool "a"')
  expect(start({ a: tool({ mcp: { name: 'two words' } }) })).toThrow(`Procedure "a": a tool's name is`)
})
