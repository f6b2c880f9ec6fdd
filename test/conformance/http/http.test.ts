import { describe, expect, test } from 'vitest'
import { drain, failureOf } from '../../support/outcomes.ts'
import { startTargets } from '../targets.ts'
import { router } from './router.ts'

const targets = startTargets({ router, worker: 'test/conformance/http/worker.ts' })
const KEY = { 'x-api-key': 'abc' }

describe.for(targets)('header schemas over $name', ({ connect }) => {
  test('a handler gets the headers that its schema names', async () => {
    const client = connect({ headers: { ...KEY, other: '1' } })
    expect(await client.keyed()).toEqual(KEY)
    expect(await drain(client.feed.$stream())).toEqual({ events: [KEY] })
    expect(await client.inner('keyed')).toEqual(KEY)
  })

  test('a header is read as its type', async () => {
    const headers = { 'x-count': '7', 'x-tags': 'a, b', 'x-since': new Date(5).toISOString() }
    const expected = { 'X-Count': 7, 'x-on': false, 'x-tags': ['a', 'b'], 'x-since': 5 }
    expect(await connect({ headers }).typed()).toEqual(expected)
  })

  test.for([{}, { 'x-api-key': 'a' }])('%j is a 400 that names the header, ahead of bad params', async (headers) => {
    const client = connect({ headers })
    const expected = {
      code: 400,
      message: expect.stringMatching(/^Invalid headers: x-api-key: /),
      data: { issues: [{ path: ['x-api-key'] }] },
    }
    expect(await failureOf(client.keyed(5))).toMatchObject(expected)
    expect((await drain(client.feed.$stream())).error).toMatchObject(expected)
  })

  test('a schema may be strict and asynchronous', async () => {
    expect(await connect({ headers: { a: 'ok', b: '1' } }).checked()).toEqual({ a: 'ok' })
    expect((await failureOf(connect({ headers: { a: 'no' } }).checked())).code).toBe(400)
  })

  test('middleware runs first', async () => {
    expect((await failureOf(connect().guarded())).code).toBe(401)
  })
})

describe.for(targets)('status over $name', ({ connect }) => {
  test('changes no result', async () => {
    expect([await connect().created(), await connect().emptied()]).toEqual(['made', undefined])
  })

  test('of 204 does not lose a result in silence', async () => {
    expect((await failureOf(connect().emptied('lost'))).code).toBe(500)
  })
})

test.for(targets.filter(({ name }) => name.startsWith('HTTP')))('$name answers with the status', async (target) => {
  const post = (path, body?) => fetch(`${target.baseUrl()}/${path}`, { method: 'POST', body })
  const responses = [await post('created'), await post('emptied'), await post('emptied', '5')]
  expect(responses.map(({ status }) => status)).toEqual([201, 204, 400])
})

describe.for(targets.filter(({ transport }) => transport !== 'port'))('body and raw beside $name', ({ connect }) => {
  const params = { at: new Date(5), tags: ['a&b', null] }
  const bytes = new TextEncoder().encode('é🌍')
  const BINARY = 'application/octet-stream'

  test.for([
    ['a File', () => new File([bytes], 'a.csv', { type: 'text/csv' }), 'text/csv'],
    ['a Uint8Array', () => bytes, BINARY],
    ['an ArrayBuffer', () => bytes.buffer, BINARY],
    ['a string', () => 'é🌍', 'text/plain; charset=utf-8'],
    ['a stream', () => new Blob([bytes]).stream(), BINARY],
  ])('%s arrives with the params', async ([, make, type]) => {
    expect(await connect().size(params, { body: make() })).toEqual({ ...params, type, text: 'é🌍' })
  })

  test.for([0, 20_000])('a body may have %i bytes, whatever maxBodyBytes is', async (length) => {
    const text = 'x'.repeat(length)
    for (const body of [text, new Blob([text]).stream()]) {
      expect(await connect().size(params, { body, contentType: 'Text/X' })).toMatchObject({ type: 'Text/X', text })
    }
  })

  test('a longer one is a 413', async () => {
    const blob = new Blob(['x'.repeat(20_001)])
    for (const body of [blob, blob.stream()]) {
      const { code, message } = await failureOf(connect().size(params, { body }))
      expect([code, message]).toEqual([413, 'The body is larger than maxBytes (20000)'])
    }
  })

  test.for(['image/png', 'textual/x', 'text/plain;a=b, image/svg+xml'])('%s is a 415', async (contentType) => {
    const { code, message } = await failureOf(connect().size(params, { body: 'x', contentType }))
    expect([code, message]).toEqual([415, `The content-type must be text/* or ${BINARY}, not ${contentType}`])
  })

  test.for([
    ['A body is a Blob', 'size', { body: { a: 1 } }],
    ['A body is a Blob', 'size', { body: new FormData() }],
    ['A body is a Blob', 'size', { body: null }],
    ['only with a plain call over http', 'size', { body: 'x', transport: 'ws' }],
    ['content-type', 'size', { body: 'x', contentType: 'text/plain\nx: y' }],
    ['emptied takes no body', 'emptied', { body: '"x"' }],
  ])('a body that cannot arrive is a 400 that says "%s" (%#)', async ([text, name, options]) => {
    const error = await failureOf(connect()[name](params, options))
    expect(error).toMatchObject({ code: 400, message: expect.stringContaining(text) })
  })

  test('a raw response is a result whatever its status', async () => {
    const response = await connect().page()
    expect([response.status, await response.text()]).toEqual([404, '<p>'])
    const { status, headers } = await connect().unchanged()
    expect([status, headers.get('etag')]).toEqual([304, '"a"'])
  })

  test('a raw handler that returns anything else is at fault', async () => {
    expect((await failureOf(connect().notRaw())).code).toBe(500)
  })

  test('call() gives a raw response, and refuses a procedure with a body by name', async () => {
    expect(await connect().inner('page')).toBe('<p>')
    expect(await connect().inner('size')).toBe('inner gave call() size, whose body only a client sends')
  })
})
