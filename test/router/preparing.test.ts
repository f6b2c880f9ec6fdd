import { createRouter, createRpc } from 'edgemux'
import { createLocalClient } from 'edgemux/client'
import { expect, test } from 'vitest'
import * as z from 'zod'

const rpc = createRpc()
const plain = () =>
  rpc.procedure({ params: z.object({ at: z.date() }), response: z.date(), handler: ({ params }) => params.at })
const many = (count) => Object.fromEntries(Array.from({ length: count }, (_, at) => [`p${at}`, plain()]))
const bad = rpc.procedure({ response: z.map(z.string(), z.string()), handler: () => new Map() })
const FAULT = /^Procedure "late.bad": /

test('a small table is prepared as it starts', () => {
  expect(() => createRouter({ ...many(31), late: { bad } })).toThrow(FAULT)
})

test('in a large table, a bad schema fails its own calls and check(), and no other call', async () => {
  const reported = []
  const outer = rpc.procedure({ handler: ({ call }) => call(bad) })
  const router = createRouter(
    { ...many(40), late: { bad }, outer },
    { onError: (error) => reported.push(error.message) },
  )
  const client = createLocalClient(router)
  await expect(client.late.bad()).rejects.toMatchObject({ code: 500 })
  await expect(client.outer()).rejects.toMatchObject({ code: 500 })
  expect(reported).toEqual([expect.stringMatching(FAULT), expect.stringMatching(FAULT)])
  expect(() => router.check()).toThrow(FAULT)
  expect(await client.p39({ at: new Date(5) })).toEqual(new Date(5))
  await expect(client.p38({ at: 'never' })).rejects.toMatchObject({ code: 400 })
})

test('wrong options are found at start-up wherever they are', () => {
  const late = rpc.procedure({ method: 'fetch', handler() {} })
  expect(() => createRouter({ ...many(40), late })).toThrow('the method is get')
})

test.for([
  ['all', FAULT],
  [['late'], FAULT],
  [['p1', 'late.bad'], FAULT],
  [['lat'], 'compile names "lat", which is no procedure or group'],
  [true, "compile takes 'all', or a list"],
])('compile: %j is heeded', ([compile, fault]) => {
  expect(() => createRouter({ ...many(40), late: { bad } }, { compile })).toThrow(fault)
})

test('what compile does not name waits, also in a small table', () => {
  expect(createRouter({ ...many(1), late: { bad } }, { compile: ['p0'] }).procedures).toHaveLength(2)
})
