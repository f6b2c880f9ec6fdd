import { createRouter, RpcError } from 'edgemux'
import { createLocalClient } from 'edgemux/client'
import { createRecorder, toOpenApi } from 'edgemux/describe'
import { expect, test } from 'vitest'
import * as z from 'zod'
import sample from '../../released/samples-examples/v1.json' with { type: 'json' }
import { expectValidOpenApi, faultsOf, openApiOf, procedure } from '../describe/documents.ts'
import { KINDS } from '../describe/kinds.ts'
import { router } from './router.ts'

function recording(table, options, headers) {
  const warnings = []
  const recorder = createRecorder({ onWarning: (warning) => warnings.push(warning), ...options })
  const client = createLocalClient(createRouter(table, { onError() {} }), { recorder, headers })
  return { client, warnings, recorded: () => recorder.examples().procedures }
}

test('records params, results, events and errors, in the stored format', async () => {
  const recorder = createRecorder()
  const client = createLocalClient(router, { recorder })
  const photo = new File(['pixels'], 'cat.png', { type: 'image/png' })
  await Array.fromAsync(client.scans.$stream({ pages: [2, 1], size: { dpi: 300 } }))
  await client.files.sign({ album: 'a/b', stars: 4, place: { city: 'Oslo' }, photo })
  for (const name of ['taken', 'a & b+c'])
    await client.files.upload.$safe({ name }, { body: 'a,b', contentType: 'text/csv' })
  expect(recorder.examples()).toStrictEqual(sample)
})

test('keeps a few distinct calls, and neither bad params nor faults of the server', async () => {
  const a = procedure({ params: z.int(), handler: ({ params }) => (params ? BigInt(params) : null.field) })
  const { client, recorded, warnings } = recording({ a })
  for (const params of ['bad', 0, 1, 1, 2, 3]) await client.a.$safe(params)
  await client.nowhere.$safe()
  expect([recorded(), warnings]).toEqual([
    {
      a: [
        { params: 1, result: '1' },
        { params: 2, result: '2' },
      ],
    },
    [],
  ])
})

test.for(Object.keys(KINDS))('every value of the kind %s fits its schema', async (kind) => {
  const [schema, ...values] = KINDS[kind]
  const both = z.object({ value: schema })
  const { client, recorded, warnings } = recording({ a: procedure({ params: both, response: both }) }, { max: 99 })
  for (const value of values) await client.a({ value })
  expect([recorded().a.length, warnings]).toEqual([values.length, []])
})

test('credentials are left out, by their names and wherever else they turn up', async () => {
  const id = '9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d'
  const table = {
    signIn: procedure({
      params: z.object({
        user: z.string(),
        password: z.string().min(12),
        again: z.string(),
        pin: z.int().min(1000),
        invite: z.string(),
      }),
      response: z.object({ session_id: z.uuid(), link: z.url(), tokenType: z.literal('Bearer'), maxTokens: z.int() }),
      handler({ setHeader }) {
        setHeader('set-cookie', 'sid=crumbs-1; Path=/')
        return { session_id: id, link: 'https://example.com/?s=crumbs-1', tokenType: 'Bearer', maxTokens: 7 }
      },
    }),
    issue: procedure({ handler: () => ['opaque-value', 'eyJhbGc.eyJzdWI.c2ln'] }),
    check: procedure({
      handler({ header }) {
        throw new RpcError(401, `Unknown: ${header('authorization')}`)
      },
    }),
  }
  const { client, recorded } = recording(table, { redact: ['invite'] }, { authorization: 'Bearer opaque-value' })
  await client.signIn({ user: 'ada', password: 'correct horse', again: 'correct horse', pin: 4711, invite: 'abc' })
  await client.issue()
  await client.check.$safe()
  expect(recorded()).toEqual({
    signIn: [
      {
        params: {
          user: 'ada',
          password: expect.not.stringContaining('horse'),
          again: 'redacted',
          pin: 1000,
          invite: 'redacted',
        },
        result: {
          session_id: expect.stringMatching(/^0{8}-/),
          link: 'https://example.com/?s=redacted',
          tokenType: 'Bearer',
          maxTokens: 7,
        },
      },
    ],
    issue: [{ result: ['redacted', 'redacted'] }],
    check: [{ error: { code: 401, message: 'Unknown: redacted' } }],
  })
})

test.for([
  ['no stand-in fits', z.object({ apiKey: z.string().startsWith('sk_') }), { apiKey: 'sk_12345' }],
  ['it is a key', z.record(z.string(), z.int()), { 'opaque-value': 1 }],
])('a call with a credential is left out where %s', async ([, schema, params]) => {
  const { client, recorded, warnings } = recording(
    { a: procedure({ params: schema }) },
    {},
    { cookie: 'a=b; s=opaque-value' },
  )
  await client.a(params)
  expect([recorded(), warnings]).toEqual([{ a: [] }, [expect.stringContaining('credential')]])
})

test('OpenAPI has each example where its schema is, and each fits that', async () => {
  const document = toOpenApi(router, { examples: [sample], onWarning() {} })
  await expectValidOpenApi(document)
  const found = []
  JSON.stringify(document.paths, (_, node) => {
    for (const { value } of node?.schema ? Object.values(node.examples ?? {}) : []) found.push([node.schema, value])
    return node
  })
  expect(found.length).toBeGreaterThan(10)
  for (const [schema, value] of found) expect(faultsOf(document, schema, value)).toEqual([])
  const { parameters, responses } = document.paths['/files/upload'].put
  expect(parameters[0].examples).toMatchObject({ example1: { value: 'a & b+c' }, example2: { value: 'taken' } })
  expect(responses[409].content['application/json'].examples.example2.value.data).toEqual({ taken: 'taken' })
  expect(document.paths['/albums/{album}'].post.parameters[0].examples.example1.value).toBe('a/b')
})

test.for([
  ['params', { params: { id: 'no uuid' }, result: { n: 1 } }],
  ['params', { result: { n: 1 } }],
  ['result', { params: { id: crypto.randomUUID() }, result: { n: 1, removed: true } }],
  ['result', { params: { id: crypto.randomUUID() }, result: { n: 1.5 } }],
  ['error', { params: { id: crypto.randomUUID() }, error: { code: 404, message: '', declared: true } }],
])('an example with stale %s is left out, with a warning', ([part, example]) => {
  const a = procedure({ params: z.object({ id: z.uuid() }), response: z.object({ n: z.int() }) })
  const { document, warnings } = openApiOf({ a }, { examples: { version: 1, procedures: { a: [example] } } })
  expect(warnings).toEqual([expect.stringContaining(`no longer fits the ${part}`)])
  expect(JSON.stringify(document)).not.toContain('example1')
})

test('examples of an unknown version are refused', () => {
  expect(() => toOpenApi(router, { examples: { ...sample, version: 2 }, onWarning() {} })).toThrow('version 1')
})
