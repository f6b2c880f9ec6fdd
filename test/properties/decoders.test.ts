import { decodeMessage, encodeMessage, MessageError, RpcError } from 'edgemux/messages'
import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { createEventParser } from '../../src/client/http/sse.ts'
import { decodeText } from '../../src/messages/text.ts'
import { firstReply, rpc, serve } from '../support/dispatch.ts'
import { check } from './seeds.ts'

const anyText = fc.string({ unit: 'binary' })
const headerValue = anyText.map((text) => text.replace(/\p{Cc}/gu, '').trim())
const name = fc.stringMatching(/^[a-z][\w.-]{0,12}$/)

/** Text that is mostly made of `pieces`, since random characters seldom get past a parser's first check. */
const textOf = (...pieces) =>
  fc
    .array(fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...pieces) }, anyText), { maxLength: 30 })
    .map((parts) => parts.join(''))

const message = fc
  .tuple(
    fc.oneof(
      fc.record({ type: fc.constantFrom('CALL', 'CLOSE', 'CREDIT'), procedure: name }),
      fc.record({ type: fc.constantFrom('SUCCESS', 'FAILURE', 'HEARTBEAT', 'ES_START', 'ES_EVENT', 'ES_END') }),
    ),
    fc.record(
      {
        id: headerValue.filter(Boolean),
        headers: fc.dictionary(
          name.map((key) => key.toLowerCase()),
          headerValue,
          { minKeys: 1 },
        ),
        body: anyText.filter(Boolean),
      },
      { requiredKeys: [] },
    ),
  )
  .map(([start, rest]) => ({ ...start, ...rest }))

test('a message decodes to what was encoded', () => {
  return check(
    fc.property(message, (sent) => void expect(decodeMessage(encodeMessage(sent))).toEqual(sent)),
    1000,
  )
})

test('any text decodes, or throws a MessageError with an id that can be echoed', () => {
  const text = textOf(
    'ARRIRPC/0.0.8 ',
    'ARRIRPC/0.0.8 a\n',
    'SUCCESS',
    ' CLOSE',
    '\n',
    '\r',
    'req-id: ',
    '__proto__',
    ':',
    '7',
  )
  const property = fc.property(text, (given) => {
    let id
    try {
      id = decodeMessage(given).id
    } catch (error) {
      expect(error).toBeInstanceOf(MessageError)
      id = error.id
    }
    expect(decodeMessage(encodeMessage({ type: 'FAILURE', id })).id).toBe(id)
  })
  return check(property, 3000)
})

test('any bytes decode without loss, or throw an RpcError', () => {
  const property = fc.property(fc.uint8Array(), fc.option(anyText, { nil: undefined }), (bytes, charset) => {
    let text
    try {
      text = decodeText(bytes, charset)
    } catch (error) {
      return void expect(error).toBeInstanceOf(RpcError)
    }
    if (!charset && bytes[0] < 0xef) expect(new TextEncoder().encode(text)).toEqual(bytes)
  })
  return check(property, 1000)
})

test('server-sent events read the same however they are cut', () => {
  const text = textOf(
    'data: ',
    'data',
    'event: ',
    'id:',
    'done',
    'error',
    '\n',
    '\n\n',
    '\r',
    '\r\n',
    '__proto__',
    '日',
  )
  const read = (chunks) => {
    const messages = []
    chunks.forEach(createEventParser((parsed) => messages.push(parsed)))
    return messages
  }
  const property = fc.property(text, fc.array(fc.nat(100)), (given, cuts) => {
    const bytes = Buffer.from(given)
    const chunks = [0, ...cuts.sort((a, b) => a - b)].map((from, at) => bytes.subarray(from, cuts[at]))
    expect(read(chunks)).toEqual(read([bytes]))
  })
  return check(property, 2000)
})

test('any body, query or path gets a result or a 400', async ({ task }) => {
  const Inner = z.discriminatedUnion('k', [z.object({ k: z.literal(1), at: z.date() }), z.object({ k: z.literal(2) })])
  const fields = {
    at: z.date(),
    big: z.bigint(),
    n: z.number(),
    list: z.array(Inner),
    map: z.record(z.string(), z.date()),
  }
  const { router } = serve(rpc.procedure({ params: z.object(fields).partial(), handler: ({ params }) => params }))
  // Zod 4.0.0 itself throws at a record whose `constructor` is null.
  const key = fc
    .constantFrom('at', 'big', 'n', 'list', 'map', 'k', '__proto__', 'constructor', 'then', 'length')
    .filter((name) => name !== 'constructor' || task.file.projectName !== 'lowest')
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, 1, 2, '1', '2030-02-30T00:00:00Z', '-000000-01-01T00:00:00Z', '2030-01-01T00:00:00+99:99'),
      fc.array(tie('json'), { maxLength: 3 }),
      fc.dictionary(key, tie('json')),
    ),
  }))
  const text = textOf('at=', 'big=', 'n=', 'list=', '$json=', '__proto__=', '&', '%', '1', 'null', '{', '"', '[')
  const parts = { body: fc.oneof(json.map(JSON.stringify), text), query: text, path: fc.record({ n: text }) }
  const property = fc.asyncProperty(fc.record(parts, { requiredKeys: [] }), async (request) => {
    const { type, body } = await firstReply(router, request)
    expect(type === 'SUCCESS' ? 400 : JSON.parse(body).code).toBe(400)
  })
  await check(property, 1500)
})
