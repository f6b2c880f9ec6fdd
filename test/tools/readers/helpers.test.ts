import { MutationObserver, QueryClient } from '@tanstack/query-core'
import { createLocalClient, defineContract } from 'edgemux/client'
import { extend, urlPlugin, validatePlugin } from 'edgemux/plugins'
import { createQueries } from 'edgemux/query'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { router } from './router.ts'

const queries = createQueries(createLocalClient(router))

test('two files of one name and size have a query each, and one file has one', async () => {
  const cache = new QueryClient({ defaultOptions: { queries: { staleTime: Infinity } } })
  const [a, b] = ['a', 'b'].map((text) => new File([text], 'scan', { lastModified: 0 }))
  const texts = []
  for (const scan of [a, b, a]) {
    texts.push((await cache.fetchQuery(queries.files.deep.$queryOptions({ pages: [{ scan }] }))).scans[0].text)
  }
  expect(texts).toEqual(['a', 'b', 'a'])
  expect(cache.getQueryCache().getAll()).toHaveLength(2)
  expect(cache.getQueriesData({ queryKey: queries.files.deep.$key({ pages: [{ scan: b }] }) })).toHaveLength(1)
})

test('bytes count by their content, in a key that is plain JSON', () => {
  const keyOf = (bytes) => queries.files.sign.$key({ extras: [bytes] })
  const bytes = new Uint8Array([1, 2, 3]).subarray(1)
  const key = keyOf(bytes)
  expect(JSON.parse(JSON.stringify(key))).toEqual(keyOf(new Uint8Array([2, 3]).buffer))
  bytes[0] = 9
  expect(keyOf(bytes)).not.toEqual(key)
})

test('an upload is a mutation, which needs its body', async () => {
  const upload = new MutationObserver(
    new QueryClient(),
    queries.files.upload.$uploadOptions({ contentType: 'text/csv' }),
  )
  expect(await upload.mutate({ params: { name: 'a' }, body: 'x' })).toEqual({ name: 'a', type: 'text/csv', text: 'x' })
  await expect(upload.mutate({ name: 'a' })).rejects.toThrow('has no body')
})

test('plugins know entries with bytes, inbound events or only a body', async () => {
  const contract = defineContract({
    store: { body: { maxBytes: 1 } },
    talk: { inbound: z.object({ part: z.instanceof(Uint8Array) }), response: z.file() },
  })
  const { store, talk } = extend(contract, urlPlugin({ baseUrl: '/rpc' }), validatePlugin())
  expect(store.$restUrl()).toBe('/rpc/store')
  expect(await talk.$validateInbound({ part: 'AP8=' })).toEqual({ part: new Uint8Array([0, 255]) })
  await expect(talk.$validateInbound({})).rejects.toMatchObject({ code: 400, data: { issues: [{ path: ['part'] }] } })
  const file = new File([], 'a')
  expect(await talk.$validateResult(file)).toBe(file)
})
