import { defineContract } from 'edgemux/client'
import { httpAdapter } from 'edgemux/http'
import { extend, urlPlugin, validatePlugin } from 'edgemux/plugins'
import { Hono } from 'hono'
import * as v from 'valibot'
import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { connect, contract, emma, router } from './app.ts'

const { books } = extend(contract, urlPlugin({ baseUrl: '/rpc/' }), validatePlugin())
const app = new Hono().route('/rpc', httpAdapter(router))
const fetchJson = async (url, init?) => (await app.request(url, init)).json()

describe('$restUrl', () => {
  test.for(['7', 'a/b?c#d', '100% é+', ':bookId', '$&', 'null', '...'])('carries %s to the handler', async (bookId) => {
    expect(await books.get.$validateResult(await fetchJson(books.get.$restUrl({ bookId })))).toEqual({
      ...emma,
      bookId,
    })
  })

  test.for([{ tags: ['a', 'b'] }, { tags: [], range: { from: 1 } }])('carries the query %j', async (more) => {
    const params = { day: new Date(5), shop: 2n ** 60n, ...more }
    expect(await books.search.$validateResult(await fetchJson(books.search.$restUrl(params)))).toEqual(params)
  })

  test('leaves out what goes in a body', () => {
    expect(books.rename.$restUrl({ bookId: '7', title: 'Kim' })).toBe('/rpc/books/7/title')
  })

  test("falls back to the procedure's own path, and keeps the base's query", () => {
    const { watch, path } = extend(contract, urlPlugin({ baseUrl: new URL('http://localhost/rpc?v=1') })).books
    expect(watch.$restUrl({ size: 2 })).toBe('http://localhost/rpc/books/watch?v=1&size=2&%24json=%7B%22size%22%3A2%7D')
    expect(path.$restUrl()).toBe('http://localhost/rpc/books/path?v=1&%24json=')
  })

  test.for([[undefined], [''], ['.'], ['..'], [{}]])('refuses %j in a path', ([bookId]) => {
    expect(() => books.get.$restUrl({ bookId })).toThrow(/:bookId in the path of "books.get" (is missing|cannot be)/)
  })
})

describe('validation', () => {
  test('params fail as they do at the server', async () => {
    const { error } = await connect().books.rename.$safe({ bookId: 7 })
    const { code, message, data } = error
    expect(data.issues).toHaveLength(2)
    await expect(books.rename.$validateParams({ bookId: 7 })).rejects.toMatchObject({ code, message, data })
  })

  test('absent params get their defaults', async () => {
    expect(await books.watch.$validateParams(undefined)).toEqual({ size: 5 })
  })

  test('a value may be as the client or as JSON gives it, and is left unchanged', async () => {
    const json = Object.freeze({ bookId: '7', at: '1970-01-01T00:00:00Z', sold: `${emma.sold}` })
    for (const value of [emma, json]) expect(await books.watch.$validateEvent(value)).toEqual(emma)
  })

  test('a result that does not fit is malformed', async () => {
    await expect(books.get.$validateResult({ ...emma, at: '2030-02-30T00:00:00Z' })).rejects.toMatchObject({
      code: 0,
      reason: 'malformed',
      message: expect.stringMatching(/^Invalid result: at: /),
      data: { issues: [{ path: ['at'] }] },
    })
  })

  test('a schema may be asynchronous, or of another library', async () => {
    const entry = { params: z.string().refine(async (name) => name !== 'taken'), response: v.object({ n: v.number() }) }
    const { claim } = extend(defineContract({ claim: entry }), validatePlugin())
    expect([await claim.$validateParams('free'), await claim.$validateResult({ n: 1 })]).toEqual(['free', { n: 1 }])
    await expect(claim.$validateParams('taken')).rejects.toMatchObject({ code: 400 })
    await expect(claim.$validateResult({})).rejects.toMatchObject({ data: { issues: [{ path: ['n'] }] } })
  })

  test('nothing passes for want of a schema', async () => {
    await expect(books.rename.$validateResult(1)).rejects.toThrow('"books.rename" has no response')
  })
})

test('on a client, both need the contract beside it', async () => {
  const plugins = [urlPlugin(), validatePlugin()]
  expect(extend(connect(), contract, ...plugins).books.get.$restUrl({ bookId: '7' })).toBe('/books/7')
  const { get } = extend(connect(), ...plugins).books
  expect(() => get.$restUrl({ bookId: '7' })).toThrow('use extend(client, contract, plugin)')
  await expect(get.$validateResult(emma)).rejects.toThrow('use extend(client, contract, plugin)')
})
