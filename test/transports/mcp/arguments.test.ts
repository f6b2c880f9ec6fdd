import { Ajv2020 } from 'ajv/dist/2020.js'
import { createRouter, createRpc } from 'edgemux'
import { mcpAdapter } from 'edgemux/mcp'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { connectMcp } from '../../support/mcp.ts'

async function toolOf(params) {
  const edit = createRpc().procedure({ mcp: true, params, handler: ({ params }) => ({ params }) })
  const app = mcpAdapter(createRouter({ edit }))
  const { tools, call } = await connectMcp('http://localhost/mcp', {
    fetch: async (url, init) => app.request(url, init),
  })
  return { schema: tools.edit.inputSchema, call: (args) => call('edit', args) }
}

const Edit = z.discriminatedUnion('op', [
  z.object({ op: z.literal('add'), list: z.string(), text: z.string(), id: z.string().optional() }).describe('Adds'),
  z.object({ op: z.enum(['drop', 'pin']), list: z.string(), id: z.int() }),
])

test('a union is one object, which says what goes together, and is still validated as a union', async () => {
  const { schema, call } = await toolOf(Edit.meta({ id: 'Edit', description: 'A change' }))
  expect(schema).toEqual({
    type: 'object',
    description: [
      'A change\n',
      'Give one of these sets of arguments:',
      '- op = "add", list, text, id (optional). Adds',
      '- op = "drop" or "pin", list, id',
    ].join('\n'),
    properties: {
      op: { type: 'string', enum: ['add', 'drop', 'pin'] },
      list: { type: 'string' },
      text: { type: 'string' },
      id: { anyOf: [{ type: 'string' }, { type: 'integer' }] },
    },
    required: ['op', 'list'],
  })
  expect((await call({ op: 'add', list: 'a', id: 'b' })).content[0].text).toContain('Invalid params: text')
})

const [A, B] = [z.object({ a: z.int() }), z.object({ b: z.string() })]
const Filter = z.union([A, z.object({ not: z.lazy(() => Filter) })])
const Named = z.union([A, z.object({ all: z.array(z.lazy(() => Named)) })]).meta({ id: 'Named' })

test.for([
  ['a union without a tag', z.union([A, B]), { a: 1 }, { b: '' }],
  ['an optional union', z.union([A, B]).nullish(), { a: 1 }, { b: '' }],
  ['a union within a union', z.union([Edit, A]), { op: 'pin', list: '', id: 1 }, { a: 1 }],
  ['an intersection', A.and(B), { a: 1, b: '' }],
  ['an object joined to a union', A.and(Edit), { a: 1, op: 'add', list: '', text: '' }],
  ['strict members', z.union([A.strict(), B.strict()]), { a: 1 }, { b: '' }],
  ['a member that is a record', z.union([A, z.record(z.string(), z.boolean())]), { a: 1 }, { a: true }],
  ['a member of any type', z.union([A, z.any()]), { a: 1 }, { a: 'text' }],
  ['a recursive union', Filter, { not: { not: { a: 1 } } }],
  ['a recursive union with an id', Named, { all: [{ all: [{ a: 1 }] }] }],
  ['a record over an enum', z.record(z.enum(['a', 'b']), z.int()), { a: 1, b: 2 }],
  ['a partial record', z.partialRecord(z.enum(['a', 'b']), z.int()), { b: 2 }],
  ['any value', z.any(), {}],
])('the root is a plain object that names every argument: %s', async ([, params, ...values]) => {
  const { schema, call } = await toolOf(params)
  expect(schema).toMatchObject({ type: 'object', properties: {} })
  expect(Object.keys(schema).filter((key) => /^(oneOf|anyOf|allOf|not|enum|\$ref)$/.test(key))).toEqual([])
  for (const value of values) {
    expect(Object.keys(schema.properties)).toEqual(expect.arrayContaining(Object.keys(value)))
    expect(new Ajv2020().validate(schema, value)).toBe(true)
    expect((await call(value)).structuredContent).toEqual({ params: value })
  }
})

test('params that are only null travel under a key', async () => {
  const { schema, call } = await toolOf(z.null())
  expect(schema).toEqual({ type: 'object', properties: { params: { type: 'null' } }, required: ['params'] })
  expect((await call({ params: null })).structuredContent).toEqual({ params: null })
})
