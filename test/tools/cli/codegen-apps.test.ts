import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { createRouter, createRpc } from 'edgemux'
import { toAppDefinition } from 'edgemux/describe'
import * as fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import * as z from 'zod'
import { writeJson } from '../../../src/messages/json.ts'
import { startNode } from '../../support/node.ts'
import { ROOT, startWorker } from '../../support/workerd.ts'
import { startBaseServer } from './base-server.ts'
import { generate } from './command.ts'

describe('a client generated from the running example', () => {
  let worker
  let generated
  beforeAll(async () => {
    const objects = { SOCKETS: 'Sockets', TOPICS: 'TopicObject', BOARDS: 'BoardObject' }
    worker = await startWorker('workers/index.ts', { objects })
    generated = await generate(`${worker.origin}/rpc/__definition`)
  })
  afterAll(() => worker?.stop())

  test.for([
    ['http', ''],
    ['ws', ''],
    ['ws', '/rpc/'],
  ])('calls it over %s from the base "%s"', async ([transport, base]) => {
    const headers = { authorization: 'Bearer demo:Ada' }
    const client = generated.createClient({ baseUrl: worker.origin + base, transport, headers })
    onTestFinished(() => client.$close())
    const room = `a/${transport}?${base}`

    expect(generated.warnings).toEqual([])
    expect(await client.sayHello({ name: 'Ada' })).toEqual({ message: 'Hello Ada' })
    expect(await Array.fromAsync(client.count.$stream({ to: 2 }))).toEqual([{ n: 1 }, { n: 2 }])

    const { lastEventId } = await client.board.get({ room })
    const note = await client.board.addNote({ room, text: 'Hi' })
    expect(note).toMatchObject({ text: 'Hi', author: 'Ada', createdAt: expect.any(Date) })
    const { value } = await client.board.watch.$stream({ room }, { lastEventId }).next()
    expect(value).toEqual({ type: 'added', note })

    const { error } = await client.board.removeNote.$safe({ room, id: crypto.randomUUID() })
    expect(error).toMatchObject({ code: 404, declared: true })
    expect(client.$status).toBe(transport === 'ws' ? 'open' : 'idle')
  })
})

test('whatever a generated client puts in a query string, an edgemux server reads it back', async () => {
  const Params = z.object({
    text: z.string(),
    maybe: z.string().nullable(),
    list: z.array(z.string().nullable()),
    maybeList: z.array(z.int64().nullable()).nullable(),
    times: z.array(z.date()).optional(),
  })
  const echo = createRpc().procedure({
    method: 'get',
    params: Params,
    response: Params,
    handler: (call) => call.params,
  })
  const router = createRouter({ echo })
  const server = await startNode(router)
  onTestFinished(server.stop)
  const client = (await generate(toAppDefinition(router))).createClient({ baseUrl: `${server.origin}/rpc` })

  const text = fc.constantFrom('', 'null', '1', 'a b+&=#%é')
  const listOf = (item) => fc.array(item, { maxLength: 2 })
  const params = fc.record(
    {
      text,
      maybe: fc.option(text),
      list: listOf(fc.option(text)),
      maybeList: fc.option(listOf(fc.option(fc.constant(2n ** 60n), { freq: 2 }))),
      times: listOf(fc.constant(new Date(0))),
    },
    { requiredKeys: ['text', 'maybe', 'list', 'maybeList'], noNullPrototype: true },
  )
  const roundTrip = async (sent) => void expect(await client.echo(sent)).toEqual(sent)
  await fc.assert(fc.asyncProperty(params, roundTrip), { seed: 1, numRuns: 200 })
})

const VECTORS = join(ROOT, '../shared/arri-vectors')

test("a client generated from Arri's definition compiles, and reads Arri's values", async ({ skip }) => {
  skip(!existsSync(VECTORS), '../shared/arri-vectors is absent')
  const path = join(VECTORS, 'AppDefinition.json')
  expect((await generate(path)).warnings).toEqual([expect.stringContaining('"books.createConnection" is left out')])

  // The definition has procedures for only some of its types.
  const definition = JSON.parse(readFileSync(path, 'utf8'))
  const types = Object.keys(definition.definitions)
  const procedures = Object.fromEntries(types.map((type) => [type, { path: '/', response: type }]))
  const server = await startBaseServer()
  const client = (await generate({ ...definition, procedures })).createClient({ baseUrl: server.origin })
  const resultOf = (file) => {
    server.reply.body = readFileSync(join(VECTORS, 'values', `${file}.json`), 'utf8')
    return client[file.split('_')[0]]()
  }

  const plain = ['Book', 'NestedObject_SpecialChars', 'ObjectWithEveryType', 'RecursiveObject']
  for (const file of [...plain, 'ObjectWithNullableFields_AllNull', 'ObjectWithOptionalFields_AllUndefined']) {
    expect(JSON.parse(writeJson(await resultOf(file)))).toEqual(JSON.parse(server.reply.body))
  }
  const revived = { timestamp: expect.any(Date), uint64: expect.any(BigInt), discriminator: { date: expect.any(Date) } }
  expect(await resultOf('ObjectWithEveryType')).toMatchObject(revived)
})
