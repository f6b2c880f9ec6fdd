import { expect, test } from 'vitest'
import * as z from 'zod'
import { readParams } from '../support/dispatch.ts'

const Search = z.object({
  ids: z.array(z.number()),
  tags: z.union([z.string(), z.array(z.string())]).optional(),
  when: z.union([z.literal('now'), z.date(), z.array(z.date())]).optional(),
  filter: z.object({ name: z.string().optional() }).optional(),
  'a.b': z.number().optional(),
})

test.for([
  ['ids[]=1&ids[]=2', { ids: [1, 2] }],
  ['ids%5B0%5D=1&ids%5B1%5D=2', { ids: [1, 2] }],
  ['tags[]=a', { ids: [], tags: ['a'] }],
  ['tags=a,b', { ids: [], tags: 'a,b' }],
  ['when=now', { ids: [], when: 'now' }],
  ['when=1970-01-01T00:00:00Z', { ids: [], when: new Date(0) }],
  ['utm_source=a&_=1&other[tags]=b', { ids: [] }],
  ['tags=a&Tags=b', { ids: [], tags: 'a' }],
  ['a.b=1&other[x]=1', { ids: [], 'a.b': 1 }],
  ['ids=1&key=k&$json={"ids":[1]}', { ids: [1] }],
])('%s is read', async ([query, value]) => {
  expect(await readParams(Search, { query })).toEqual({ value })
})

test.for([
  ['ids=1,2', 'ids'],
  ['ids=1|2', 'ids'],
  ['ids=[1,2]', 'ids'],
  ['ids[1]=1', 'ids'],
  ['ids.0=1', 'ids'],
  ['ids=1&ids[]=2', 'ids'],
  ['ids[]=1&ids=2', 'ids'],
  ['ids[0]=1&ids[0]=2', 'ids'],
  ['IDs=1', 'ids'],
  ['id=1', 'ids'],
  ['Ids[]=1', 'ids'],
  ['ids%255B%255D=1', 'ids'],
  ['ids=1&amp;tags=a', 'tags'],
  ['?tags=a', 'tags'],
  ['+tags=a', 'tags'],
  ['_when=now', 'when'],
  ['a_b=1', 'a.b'],
  ['a-b=1', 'a.b'],
  ['Filter.name=a', 'filter'],
  ['filter:name=a', 'filter'],
  ['params[when]=now', 'when'],
  ['input.when=now', 'when'],
  ['input={"when":"now"}', 'input'],
  ['$JSON={"when":"now"}', '$JSON'],
  ['{"when":"now"}', '{"when":"now"}'],
  ['filter[name]=a', 'filter'],
  ['filter.name=a', 'filter'],
  ['filter={"name":"a"}', 'filter'],
  ['ids=2&$json={"ids":[1]}', 'ids'],
  ['$json={"ids":[1]}&tags=a', 'tags'],
  ['$json={"ids":[1]}&$json={"ids":[2]}', '$json'],
])('%s is refused by name', async ([query, name]) => {
  expect((await readParams(Search, { query })).data.issues[0].path[0]).toBe(name)
})

test('params may be absent at a REST path that has no keys', async () => {
  const params = z.object({ a: z.string().optional() }).default({ a: 'usual' })
  expect(await readParams(params, { query: '', path: {} })).toEqual({ value: { a: 'usual' } })
})
