import { createClient } from 'edgemux/client'
import { describe, expect, test } from 'vitest'
import { drain } from '../../support/outcomes.ts'
import { startApp } from './app.ts'
import captured from './captured.json' with { type: 'json' }

const at = startApp()
const BYTES = [0x89, 80, 13, 10, 255]
const FORM = 'application/x-www-form-urlencoded'

async function send(path, type, latin1, { method = 'POST', ...headers } = {}) {
  const body = latin1 === undefined ? undefined : Buffer.from(latin1, 'latin1')
  const response = await fetch(at(`/rpc/${path}`), {
    method,
    body,
    headers: type ? { 'content-type': type, ...headers } : headers,
  })
  return response.json()
}

describe('multipart', () => {
  test.for(captured)('as $client sent it is read', async ({ contentType, latin1, file }) => {
    const expected = { title: 'Kätzchen', count: 2, shown: true, photo: { ...file, bytes: BYTES } }
    expect(await send('post', contentType, latin1)).toEqual(expected)
  })

  const TYPE = 'multipart/form-data; boundary=b'
  const HEAD = 'Content-Disposition: form-data; name="f"; filename="a"'
  const one = (head, content = 'x') => `--b\r\n${head}\r\n\r\n${content}\r\n--b--\r\n`

  test.for([
    ['a preamble and an epilogue', TYPE, `hello\r\n${one(HEAD)}bye`, 'a', 'x'],
    ['no last line break', TYPE, one(HEAD).trim(), 'a', 'x'],
    ['bare line feeds', TYPE, `--b\n${HEAD}\n\nx\r\n--b--\n`, 'a', 'x\r'],
    ['a charset before its boundary', 'Multipart/Form-Data;charset=UTF-8;Boundary=b', one(HEAD), 'a', 'x'],
    ['no boundary in its type', 'multipart/form-data', one(HEAD), 'a', 'x'],
    ['content that starts as its boundary does', TYPE, one(HEAD, '\r\n--bb\r\n--b-'), 'a', '\r\n--bb\r\n--b-'],
    ['an empty file', TYPE, one(HEAD, ''), 'a', ''],
    [
      'a folded header in lower case',
      TYPE,
      one('content-disposition:form-data;\r\n filename="a;b";name=f'),
      'a;b',
      'x',
    ],
    ['a name in Latin-1', TYPE, one(HEAD.replace('"a"', '"\xe4"')), 'ä', 'x'],
    ['a name that ends in a backslash', TYPE, one(HEAD.replace('"a"', '"a\\b\\"')), 'a\\b\\', 'x'],
    ['only an extended name', TYPE, one(HEAD.replace('="a"', "*=ISO-8859-1'de'%E4")), 'ä', 'x'],
    ['an extended name in no known charset', TYPE, one(`${HEAD}; filename*=none''b`), 'a', 'x'],
    ['base64', TYPE, one(`${HEAD}\r\nContent-Transfer-Encoding: base64`, 'eH\r\nk='), 'a', 'xy'],
    ['a type and no file name', TYPE, one('Content-Disposition: form-data; name=f\r\nContent-Type: text/csv'), '', 'x'],
  ])('with %s is read', async ([, type, body, name, content]) => {
    expect(await send('file', type, body)).toMatchObject({ name, bytes: [...Buffer.from(content)] })
  })

  test('has its text read by its charset, and refused where it has none that fits', async () => {
    const room = 'Content-Disposition: form-data; name="room"'
    const labelled = `${room}\r\nContent-Type: text/plain; charset=ISO-8859-1`
    expect(await send('list', TYPE, one(labelled, '\xe4'))).toMatchObject({ room: 'ä' })
    expect((await send('list', TYPE, one(room, '\xe4'))).message).toMatch(/room: .*UTF-8/)
  })

  test('may have an object as a part of JSON', async () => {
    const body = new FormData()
    body.set('notify', new Blob(['{"mail":true}'], { type: 'application/json' }))
    for (const [name, value] of Object.entries({ hidden: '1', range: '1', color: '#000000' })) body.set(name, value)
    const response = await fetch(at('/rpc/optional'), { method: 'POST', body })
    expect(await response.json()).toMatchObject({ notify: { mail: true } })
  })

  test.for([
    [one('Content-Type: text/plain'), 'no name'],
    [one(`${HEAD}\r\nContent-Transfer-Encoding: quoted-printable`), 'quoted-printable'],
    [one(HEAD).replace('--b--', '--b'), 'does not end'],
    [`--b\r\n${HEAD}\r\n--b--`, 'do not end'],
  ])('that is %j gets 400', async ([body, why]) => {
    expect(await send('file', TYPE, body)).toMatchObject({ code: 400, message: expect.stringContaining(why) })
  })
})

describe('a file by itself', () => {
  const content = String.fromCharCode(...BYTES)

  test.for([
    ['image/png', content, 'image/png'],
    [FORM, content, ''],
    [FORM, 'a=b', ''],
    [undefined, content, ''],
    ['text/plain', '42', 'text/plain'],
    ['application/octet-stream', '"AQI="', 'application/octet-stream'],
    ['text/csv', '', 'text/csv'],
  ])('labelled %s and holding %j is the params', async ([label, body, type]) => {
    expect(await send('file', label, body)).toEqual({ name: '', type, bytes: [...Buffer.from(body, 'latin1')] })
  })

  test.for(['application/json', 'text/plain', FORM, undefined])(
    'is not the base64 that is sent as %s',
    async (type) => {
      expect(await send('bytes', type, '"AQI="')).toEqual({ bytes: [1, 2] })
    },
  )

  test('is the one file among params that the path and the query give', async () => {
    const headers = { method: 'PUT', 'content-disposition': "attachment; filename*=UTF-8''%C3%A4.txt" }
    const photo = { name: 'ä.txt', type: 'text/plain', bytes: [97] }
    expect(await send('avatars/7?alt=A', 'text/plain', 'a', headers)).toEqual({ id: 7, alt: 'A', photo })
    expect(await send('avatar?id=7', 'image/png', content)).toMatchObject({ id: 7, photo: { bytes: BYTES } })
  })

  test('is refused where the params have no file or several, and is not what JSON with a slip becomes', async () => {
    for (const path of ['list', 'optional']) expect((await send(path, 'image/png', content)).code).toBe(415)
    expect((await send('avatar?id=7', FORM, '{"photo":')).message).toMatch(/not valid JSON/)
  })
})

describe('a query beside a body', () => {
  test.for([
    ['no body', undefined, undefined, { room: 'a', pageSize: 5 }],
    ['an empty form', FORM, '', { room: 'a', pageSize: 5 }],
    ['JSON', 'application/json', '{"room":"b","all":true}', { room: 'b', pageSize: 5, all: true }],
    ['a form', FORM, 'room=b&all=on', { room: 'b', pageSize: 5, all: true }],
  ])('gives the params that %s lacks, and no other key', async ([, type, body, expected]) => {
    expect(await send('list?room=a&pageSize=5&token=t', type, body)).toEqual(expected)
  })

  test.for([
    ['page_size=5', 'application/json', '{}', 'pageSize'],
    ['page-size=5', FORM, 'room=a', 'pageSize'],
    ['', FORM, 'PageSize=5', 'pageSize'],
    ['$json={"pageSize":5}', 'application/json', '{"room":"a"}', '$json'],
  ])('"%s" is refused beside %s %s', async ([query, type, body, name]) => {
    expect((await send(`list?${query}`, type, body)).data.issues[0].path).toEqual([name])
  })

  test('may have all the params as JSON', async () => {
    expect(await send('list?$json={"pageSize":5}')).toEqual({ pageSize: 5 })
  })

  test("is no param where it belongs to a client's baseUrl", async () => {
    const client = createClient({ baseUrl: at('/rpc?room=a&page_size=5'), transport: 'http' })
    expect(await client.list({})).toEqual({ pageSize: 10 })
    expect(await drain(client.watch.$stream({}))).toEqual({ events: [{}] })
  })
})
