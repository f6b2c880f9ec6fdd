import { QueryClient } from '@tanstack/query-core'
import { createRouter } from 'edgemux'
import { createGeneratedClient } from 'edgemux/generated'
import { extend } from 'edgemux/plugins'
import { createQueries, queryPlugin } from 'edgemux/query'
import { observable } from 'mobx'
import { describe, expect, test, vi } from 'vitest'
import { reactive } from 'vue'
import { Book, connect, contract, emma, router, table } from './app.ts'

const told = (target) => ({ $told: () => target })
const saying = (word) => () => ({ $say: () => word })

describe('a client', () => {
  test('keeps all that it had, and the original gains nothing', async () => {
    const client = connect()
    const api = extend(client, told, saying('a'))
    expect(await api.books.get({ bookId: '7' })).toEqual(emma)
    expect(await api.books.get.$safe({ bookId: 'none' })).toMatchObject({ error: { code: 404 } })
    expect(await Array.fromAsync(api.books.watch.$stream())).toEqual([emma])
    await expect(api.books.path(undefined, { signal: AbortSignal.abort('Left') })).rejects.toBe('Left')
    api.$close()
    expect([api.$status, client.$status, client.books.get.$say]).toEqual(['closed', 'closed', undefined])
  })

  test('passes on members and arguments that it has never heard of', () => {
    const group = Object.assign(() => {}, { talk: Object.assign((...args) => args, { $novel: 1 }) })
    const { talk } = extend(group, told)
    expect([talk.$novel, talk.$told().callable.$novel, talk(1, 2, 3)]).toEqual([1, 1, [1, 2, 3]])
  })

  test('tells a plugin the name and the callable once, and the entry where there is a contract', async () => {
    const plugin = vi.fn(told)
    const api = extend(connect(), contract, plugin)
    const { name, callable, entry } = api.books.get.$told()
    expect([name, await callable({ bookId: '7' })]).toEqual(['books.get', emma])
    expect(entry).toBe(contract.books.get)
    expect(api.books.get.$told).toBe(api.books.get.$told)
    expect(plugin).toHaveBeenCalledOnce()
    const others = [api, api.books, api.missing, api.books.get.params, extend(connect(), told).books.get]
    expect(others.map((other) => other.$told().entry)).toEqual(others.map(() => undefined))
  })

  test('is held as it is by await, useState, Vue and MobX', async () => {
    const api = extend(connect(), told)
    expect(typeof api).toBe('object')
    for (const node of [api, api.books.get]) {
      expect([await node, reactive({ node }).node, observable({ node }).node].every((held) => held === node)).toBe(true)
    }
  })

  test('may be a generated one', async () => {
    const routes = [{ name: 'books.count', path: '/count', method: 'post', transports: ['http'] }]
    const client = createGeneratedClient(
      { routes, types: [] },
      { baseUrl: 'http://localhost', fetch: async () => Response.json(3) },
    )
    const api = extend(client, told)
    expect([await api.books.count(), await api.books.count.$told().callable()]).toEqual([3, 3])
    expect(() => api.books.missing()).toThrow('no procedure "books.missing"')
  })
})

describe('a contract', () => {
  test('is still one, with its own schemas, and the original gains nothing', () => {
    const api = extend(contract, told)
    expect(api.books.get.response).toBe(Book)
    expect(Object.keys({ ...api.books.get })).toEqual(Object.keys(contract.books.get))
    expect(createRouter(table, { contract: api }).procedures).toHaveLength(5)
    expect(contract.books.get.$told).toBeUndefined()
    expect(api.books.path.$told()).toMatchObject({ name: 'books.path', entry: {} })
    expect(api.books.$told().entry).toBeUndefined()
  })

  test('says that it cannot call', () => {
    const { callable } = extend(contract, told).books.watch.$told()
    for (const call of [callable, callable.$stream]) expect(call).toThrow('A contract cannot call "books.watch"')
  })
})

describe.for([
  ['a client', connect],
  ['a contract', () => contract],
])('on %s', ([, make]) => {
  test('the later plugin wins, and can call the method that it replaces', () => {
    const louder = ({ callable }) => ({ $say: () => `${callable.$say()}!` })
    expect(extend(make(), saying('a'), saying('b')).books.get.$say()).toBe('b')
    const { get } = extend(extend(make(), told, saying('a')), louder, () => undefined).books
    expect([get.$say(), get.$told().name]).toEqual(['a!', 'books.get'])
  })

  test('a method without a $, or a plugin that is no function, is refused', () => {
    expect(() => extend(make(), () => ({ say() {} })).books.get.$say).toThrow('starts with $: rename "say"')
    expect(() => extend(make(), { $say() {} })).toThrow('A plugin is a function')
  })
})

test.for([[router], [undefined]])('only a client or a contract can be extended (%#)', ([target]) => {
  expect(() => extend(target, told)).toThrow('takes a client or a contract')
})

test('queryPlugin gives a client the keys and options of createQueries', async () => {
  const client = connect()
  const options = extend(client, queryPlugin({ prefix: 'shop' })).books.get.$queryOptions({ bookId: '7' })
  const cache = new QueryClient()
  await cache.prefetchQuery(options)
  const { queryKey } = createQueries(client, { prefix: 'shop' }).books.get.$queryOptions({ bookId: '7' })
  expect(cache.getQueryData(queryKey)).toEqual(emma)
})
