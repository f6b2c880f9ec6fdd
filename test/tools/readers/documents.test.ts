import { toAppDefinition, toOpenApi } from 'edgemux/describe'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import * as z from 'zod'
import { connectMcp } from '../../support/mcp.ts'
import { startWorker } from '../../support/workerd.ts'
import { generate } from '../cli/command.ts'
import { expectValidOpenApi, faultsOf, openApiOf, procedure } from '../describe/documents.ts'
import { router } from './router.ts'

let worker
beforeAll(async () => {
  worker = await startWorker('test/tools/readers/worker.ts')
})
afterAll(() => worker?.stop())

function described(make) {
  const warnings = []
  return { document: make(router, { onWarning: (warning) => warnings.push(warning) }), warnings }
}

const PHOTO = { name: 'cat.png', type: 'image/png', text: 'pixels' }
const DATA_URL = 'data:image/png;name=cat.png;base64,cGl4ZWxz'
const SIGNING = { album: 'a', stars: 4, place: { city: 'Oslo' } }
const BINARY = { type: 'string', format: 'binary' }

describe('OpenAPI', () => {
  const { document, warnings } = described(toOpenApi)
  const { paths } = document

  test('is valid, and warns of what it leaves out', async () => {
    await expectValidOpenApi(document)
    expect(warnings).toEqual([
      expect.stringMatching(/"shout": it is two-way/),
      expect.stringMatching(/"weigh": it is two-way/),
      expect.stringMatching(/"files.make": a file .* without its name and type/),
    ])
  })

  test('has a form for files in the params themselves', () => {
    const form = paths['/albums/{album}'].post.requestBody.content['multipart/form-data']
    expect(form).toMatchObject({
      schema: { required: ['stars', 'place', 'photo'], properties: { photo: BINARY, extras: { items: BINARY } } },
      encoding: { photo: { contentType: 'image/svg+xml, image/png' } },
    })
    expect(form.schema.properties.photo.description).toBe('The cover\n\nIt has at most 1000 bytes.')
  })

  test.for([
    ['a file lies deeper', z.object({ page: z.object({ scan: z.file() }) })],
    ['a field is a list of objects', z.object({ scan: z.file(), notes: z.array(z.object({})) })],
    ['a field may be null or "null"', z.object({ scan: z.file(), note: z.string().nullable() })],
    ['a file may be null', z.object({ scan: z.file().nullable() })],
    ['the params are a file', z.file()],
  ])('has no form where %s', ([, params]) => {
    const { content } = openApiOf({ a: procedure({ params }) }).paths['/a'].post.requestBody
    expect(Object.keys(content)).toEqual(['application/json'])
  })

  test.for([
    [DATA_URL, 200],
    ['data:image/svg+xml;base64,cGl4ZWxz', 200],
    ['data:image/gif;base64,cGl4ZWxz', 400],
    ['cGl4ZWxz', 400],
  ])('agrees with the server on the file %s in JSON', async ([photo, status]) => {
    const params = { ...SIGNING, photo }
    const a = procedure({ params: z.object({ deep: router.procedures[0].params }) })
    const { schema } = openApiOf({ a }).paths['/a'].post.requestBody.content['application/json']
    const response = await fetch(`${worker.origin}/rpc/files/sign`, { method: 'POST', body: JSON.stringify(params) })
    expect([response.status, faultsOf(document, schema, { deep: params }).length]).toEqual([
      status,
      status === 200 ? 0 : 1,
    ])
  })

  test('does not offer base64 where it would be read as a string', () => {
    const { paths } = openApiOf({ a: procedure({ params: z.union([z.file(), z.string()]) }) })
    expect(paths['/a'].post.requestBody.content['application/json'].schema).toEqual({ type: 'string' })
  })

  test('has a streamed body, with its params in the query', () => {
    const { parameters, requestBody, responses } = paths['/files/upload'].put
    expect(parameters).toMatchObject([{ name: 'name', in: 'query', required: true }])
    expect(requestBody.content).toEqual({ 'text/csv': { schema: BINARY } })
    expect(Object.keys(responses)).toEqual(['201', '400', '409', '413', '415', 'default'])
  })

  test('has headers, statuses and raw responses', () => {
    expect(paths['/order'].post.parameters).toMatchObject([
      { name: 'idempotency-key', in: 'header', required: true, schema: { format: 'uuid' } },
      { name: 'x-priority', in: 'header', required: false },
    ])
    expect(Object.keys(paths['/order'].post.responses)).toEqual(['201', '400', 'default'])
    expect(paths['/forget'].delete.responses[204]).not.toHaveProperty('content')
    expect(paths['/files/download'].get.responses[200].content).toEqual({ '*/*': { schema: BINARY } })
  })

  test('warns of a header that its tools ignore', () => {
    const a = procedure({ headers: z.object({ authorization: z.string() }), response: z.void() })
    expect(openApiOf({ a }).warnings).toEqual([expect.stringContaining('securitySchemes')])
  })
})

describe('the app definition', () => {
  const { document, warnings } = described(toAppDefinition)

  test("keeps what Arri's clients cannot call apart, and says so", () => {
    const apart = ['files.upload', 'files.download', 'shout', 'weigh']
    expect(Object.keys(document.procedures)).toEqual([
      'files.sign',
      'files.deep',
      'files.make',
      'order',
      'forget',
      'me',
      'scans',
    ])
    expect(Object.keys(document.edgemux.procedures)).toEqual(apart)
    expect(Object.values(document.definitions).every((type) => type.properties)).toBe(true)
    expect(document.procedures.order.description).toBe('Needs these headers: idempotency-key.')
    expect(warnings.map((warning) => /"(.*?)"/.exec(warning)[1]).sort()).toEqual(
      [...apart, 'files.make', 'me', 'order'].sort(),
    )
  })

  describe('gives a client', () => {
    const USAGE = `import type { Client } from './client.ts'
      export async function use(client: Client, body: Blob): Promise<[File, Response, string, number, string[]]> {
        // @ts-expect-error: it needs a body
        await client.files.upload({ name: 'a' })
        // @ts-expect-error: it takes strings
        await client.shout.$open({ suffix: '' }).send(1)
        const shouts: string[] = []
        for await (const text of client.shout.$open({ suffix: '' })) shouts.push(text)
        const { text } = await client.files.upload({ name: 'a' }, { body })
        const response = await client.files.download({ name: 'a' })
        return [(await client.files.make()).report, response, text, await client.weigh.$open().result, shouts]
      }`
    let generated
    beforeAll(async () => {
      generated = await generate(`${worker.origin}/rpc/__definition`, USAGE)
    })

    test.for(['http', 'ws'])('that makes every call, preferring %s', async (transport) => {
      const client = generated.createClient({ baseUrl: worker.origin, transport })
      onTestFinished(() => client.$close())
      const photo = new File(['pixels'], 'cat.png', { type: 'image/png' })
      const signed = await client.files.sign({ ...SIGNING, photo, extras: [new Uint8Array(3)] })
      expect(signed).toEqual({ about: 'a 5 Oslo', photo: PHOTO, extras: [3] })
      const { report, digest } = await client.files.make()
      expect([report.name, await report.text(), digest]).toEqual(['report é.csv', 'a,b', new Uint8Array([0, 255])])
      const uploaded = await client.files.upload({ name: '7' }, { body: 'a,b', contentType: 'text/csv' })
      expect(uploaded).toEqual({ name: '7', type: 'text/csv', text: 'a,b' })
      expect(await (await client.files.download({ name: 'a' })).bytes()).toEqual(new Uint8Array([0, 10, 10, 255]))

      const shouting = client.shout.$open({ suffix: '!' })
      await shouting.send('a')
      shouting.end()
      expect(await Array.fromAsync(shouting)).toEqual(['A!'])
      const weighing = client.weigh.$open()
      await weighing.send({ part: new Uint8Array(5) })
      weighing.end()
      expect(await weighing.result).toBe(5)
    })
  })
})

test('a generated client that has a string for a file fails, and does not fill it in', async () => {
  const { createGeneratedClient } = await import('edgemux/generated')
  const response = { fields: [['report', 'string']] }
  const routes = [{ name: 'make', path: '/rpc/files/make', method: 'post', transports: ['http'], response }]
  const client = createGeneratedClient({ routes, types: [] }, { baseUrl: worker.origin })
  await expect(client.make()).rejects.toThrow('run edgemux codegen again')
})

test('an MCP tool says how to give a file and which headers it needs, and labels the files that it returns', async () => {
  const key = crypto.randomUUID()
  const { tools, call } = await connectMcp(`${worker.origin}/rpc/mcp`, { headers: { 'idempotency-key': key } })
  expect(tools.files_sign.inputSchema.properties.photo.description).toMatch(/^The cover\n\n.* or image\/png, as data:/)
  expect((await call('files_sign', { ...SIGNING, photo: DATA_URL })).structuredContent.photo).toEqual(PHOTO)

  const { structuredContent, content } = await call('files_make')
  expect(structuredContent).toEqual({ report: btoa('a,b'), digest: 'AP8=' })
  expect(content[1].text).toContain('[{"path":["report"],"name":"report é.csv","type":"text/csv","size":3}]')

  expect(tools.order.description).toContain('idempotency-key')
  expect((await call('order')).structuredContent).toEqual({ key })
})
