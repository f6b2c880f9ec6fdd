import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { exampleOf } from '../../../src/tools/explorer/page/example.ts'
import { router as conformance } from '../../conformance/router.ts'
import { startWorker } from '../../support/workerd.ts'
import { expectValidOpenApi } from './documents.ts'
import { compile, GENERATORS, generate, installGenerators } from './generators.ts'
import { KINDS } from './kinds.ts'

const scratch = mkdtempSync(join(tmpdir(), 'edgemux-generators-'))
const realFetch = fetch
let worker
beforeAll(async () => {
  ;[worker] = await Promise.all([startWorker('test/tools/describe/generators-worker.ts'), installGenerators(scratch)])
}, 600_000)
afterAll(async () => {
  await worker.stop()
  rmSync(scratch, { recursive: true })
})

/** Sends a signed-in request to the Worker. A stream is cut at its start, since some never end. */
async function send(input, init) {
  const request = new Request(typeof input === 'string' ? new URL(input, 'http://api') : input, init)
  const { method, url } = request
  const headers = { ...Object.fromEntries(request.headers), authorization: 'Bearer ada' }
  const body = (await request.text()) || undefined
  const response = await realFetch(url.replace('http://api', worker.origin), { method, headers, body })
  if (response.headers.get('content-type') !== 'text/event-stream') return response
  await response.body.cancel()
  return new Response(null, response)
}

function operationsOf({ paths }) {
  return Object.entries(paths).flatMap(([url, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ url, method, operation })),
  )
}

/** Every value of every kind comes back as it was sent. */
function kindCalls(document) {
  return operationsOf(document).flatMap((call) => {
    const [kind, place] = call.operation.operationId.split('.')
    return KINDS[kind].slice(1).map((value) => {
      const params = place === 'whole' ? value : { id: 'a b', value }
      return { ...call, params, expected: { status: 200, data: params } }
    })
  })
}

/** `hang` never answers, and what the others answer depends on the calls before them. */
const NOT_CALLED = ['hang', 'flaky', 'journal']

/** Every procedure answers as it does to a plain POST, also those that are there to fail. */
async function conformanceCalls(document) {
  const calls = []
  for (const call of operationsOf(document)) {
    const { operationId, requestBody, parameters = [] } = call.operation
    if (NOT_CALLED.includes(operationId)) continue
    const fields = parameters.filter((one) => one.in !== 'header').map(({ name, schema }) => [name, schema])
    const flat = { type: 'object', properties: Object.fromEntries(fields), required: fields.map(([name]) => name) }
    const schema = requestBody?.content['application/json'].schema ?? flat
    const params = exampleOf(schema, document.components.schemas)
    const { path } = conformance.procedures.find(({ name }) => name === operationId.replace(/\.rest$/, ''))
    const response = await send(`/conformance${path}`, { method: 'POST', body: JSON.stringify(params) })
    const text = await response.text()
    expect(text, operationId).not.toContain('Invalid params')
    calls.push({ ...call, params, expected: { status: response.status, ...(text && { data: JSON.parse(text) }) } })
  }
  return calls
}

describe.for([
  ['kinds', kindCalls],
  ['conformance', conformanceCalls],
])('for the %s table', ([table, callsOf]) => {
  let document
  let calls
  beforeAll(async () => {
    document = await (await send(`/${table}/openapi.json`)).json()
    calls = await callsOf(document)
  })

  test('the document is valid', () => expectValidOpenApi(document))

  describe.for(Object.keys(GENERATORS))('the client from %s', (name) => {
    const folder = join(scratch, `${table}-${name}`)
    beforeAll(() => generate(folder, GENERATORS[name], document, calls))

    test('compiles, and takes the params', () => compile(folder))

    test('gets the right answers', async () => {
      const { default: functions } = await import(join(folder, 'calls.ts'))
      vi.stubGlobal('fetch', send)
      onTestFinished(() => vi.unstubAllGlobals())
      expect(functions.length).toBeGreaterThan(30)
      for (const [at, { operation, params, expected }] of calls.entries()) {
        const { status, data } = await functions[at]().catch((error) => ({ data: error }))
        const label = `${operation.operationId} with ${JSON.stringify(params)}`
        expect.soft({ status, ...('data' in expected && { data }) }, label).toEqual(expected)
      }
    })
  })
})

test("orval's client sends a form, a body and headers, and reads a raw response", async () => {
  const folder = join(scratch, 'readers')
  const document = await (await send('/readers/openapi.json')).json()
  const calls = [
    `api.filesSignRest('a', { stars: 4, place: { city: 'Oslo' }, photo, extras: [new Blob(['abc'])] })`,
    `api.filesUpload(new Blob(['a,b']), { name: '7' })`,
    `api.filesDownload({ name: 'a' })`,
    `api.order({ headers: { 'idempotency-key': '00000000-0000-4000-8000-000000000000' } })`,
    'api.forget()',
  ]
  const head = `${GENERATORS.orval.head}\nconst photo = new File(['pixels'], 'cat.png', { type: 'image/png' })`
  await generate(folder, { ...GENERATORS.orval, head, call: (source) => source }, document, calls)
  await compile(folder)
  const { default: functions } = await import(join(folder, 'calls.ts'))
  vi.stubGlobal('fetch', (path, init) => realFetch(worker.origin + path, init))
  onTestFinished(() => vi.unstubAllGlobals())
  const answers = await Promise.all(functions.map((call) => call()))
  expect(answers).toMatchObject([
    { status: 200, data: { about: 'a 5 Oslo', photo: { name: 'cat.png', text: 'pixels' }, extras: [3] } },
    { status: 201, data: { name: '7', type: 'text/csv', text: 'a,b' } },
    { status: 200 },
    { status: 201 },
    { status: 204 },
  ])
  expect(await answers[2].data.bytes()).toEqual(new Uint8Array([0, 10, 10, 255]))
})
