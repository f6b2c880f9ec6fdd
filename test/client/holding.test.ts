import { inspect } from 'node:util'
import { createRouter, withId } from 'edgemux'
import { createClient, createLocalClient } from 'edgemux/client'
import { createQueries } from 'edgemux/query'
import { makeAutoObservable, observable } from 'mobx'
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { reactive, readonly, ref, toRaw, watch } from 'vue'
import * as z from 'zod'
import { rpc } from '../support/dispatch.ts'
import { startNode } from '../support/node.ts'
import { drain } from '../support/outcomes.ts'

const router = createRouter({
  books: {
    get: rpc.procedure({ method: 'get', params: z.object({ id: z.string() }), handler: ({ params }) => params.id }),
    watch: rpc.stream({
      async *handler() {
        yield withId('Emma', '1')
      },
    }),
  },
})

describe.for([
  ["Vue's ref", (value) => ref(value).value],
  ["Vue's reactive", (value) => Object.assign(reactive({ value: null }), { value }).value],
  ["Vue's readonly", (value) => toRaw(readonly({ value }).value)],
  ["Vue's deep watch", (value) => watch(ref(value), () => {}, { deep: true })() ?? value],
  ["MobX's observable", (value) => observable({ value }).value],
  ["MobX's makeAutoObservable", (value) => makeAutoObservable({ value }).value],
])('in %s', ([, hold]) => {
  test('a client, a group and a procedure work', async () => {
    const client = createLocalClient(router)
    const held = [hold(client).books.get, hold(client.books).get, hold(client.books.get)]
    for (const get of held) expect(await get.$safe({ id: '7' })).toEqual({ success: true, value: '7' })
    const kept = hold(client)
    kept.$close()
    expect(kept.$status).toBe('closed')
  })

  test('a stream and the query helpers work', async () => {
    const client = createLocalClient(router)
    const stream = hold(client.books.watch.$stream())
    expect([await drain(stream), stream.lastEventId]).toEqual([{ events: ['Emma'] }, '1'])
    expect(hold(createQueries(client)).books.get.$key()).toEqual(['edgemux', 'books', 'get'])
  })
})

test('printing, copying and comparing send nothing', async () => {
  const fetch = vi.fn()
  const client = createClient({ baseUrl: 'http://127.0.0.1', fetch })
  for (const value of [client, client.books, client.books.watch.$stream()]) {
    inspect(value, { getters: true, depth: 5 })
    JSON.stringify([value, { ...value }])
    expect(() => expect({ value }).toEqual({ value: 1 })).toThrow('expected')
    const marks = ['$$typeof', '__esModule', '__v_raw', '@@__IMMUTABLE_ITERABLE__@@', 'asymmetricMatch', 'toJSON']
    expect(marks.filter((key) => value[key] !== undefined)).toEqual([])
  }
  await new Promise(setImmediate)
  expect(fetch).not.toHaveBeenCalled()
})

describe('with the partial platform of React Native', async () => {
  const server = await startNode(router)
  afterAll(server.stop)

  /** A URL that keeps its text as it is and has no setter, and a `fetch` whose responses have no `body`. */
  function connect(options) {
    const Real = URL
    class Partial {
      #text
      constructor(text) {
        this.#text = text
      }
      get href() {
        return this.#text
      }
    }
    const client = createClient({
      baseUrl: `${server.origin}/rpc/?tenant=a`,
      async fetch(url, init) {
        globalThis.URL = Real
        const response = await fetch(url, init)
        return { ok: response.ok, status: response.status, headers: response.headers, text: () => response.text() }
      },
      WebSocket: class extends WebSocket {
        constructor(url) {
          globalThis.URL = Real
          super(url)
        }
      },
      ...options,
    })
    onTestFinished(client.$close)
    onTestFinished(() => void vi.unstubAllGlobals())
    vi.stubGlobal('URL', Partial)
    return client
  }

  test('a POST works', async () => expect(await connect().books.get({ id: 'a b' })).toBe('a b'))
  test('a GET works', async () => expect(await connect().books.get.$get({ id: 'a b' })).toBe('a b'))

  test('an address is right', () => {
    expect(connect().books.get.$url({ id: 'a b' }).href).toBe(
      `${server.origin}/rpc/books/get?tenant=a&id=a+b&%24json=%7B%22id%22%3A%22a+b%22%7D`,
    )
  })

  test('a stream works over the socket', async () => {
    expect(await drain(connect({ transport: 'ws' }).books.watch.$stream())).toEqual({ events: ['Emma'] })
  })

  test('a stream over HTTP says to use that', async () => {
    expect((await drain(connect().books.watch.$stream())).error.message).toContain('use the transport ws')
  })
})
