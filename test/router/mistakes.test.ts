import { createRouter, createRpc, defineContract } from 'edgemux'
import { createLocalClient } from 'edgemux/client'
import { beforeEach, expect, test, vi } from 'vitest'
import * as z from 'zod'

const rpc = createRpc()
const handler = () => 'pong'
let warnings

beforeEach(() => {
  warnings = []
  const warn = vi.spyOn(console, 'warn').mockImplementation((text) => warnings.push(text))
  return () => warn.mockRestore()
})

test.for([
  ['input', z.string(), 'write params'],
  ['output', z.number(), 'write response'],
  ['middleware', [() => Promise.reject(new Error('Sign in'))], 'add it with rpc.use()'],
  ['descripton', 'Answers', 'correct it, or move it into meta'],
  ['constructor', 1, 'correct it, or move it into meta'],
])('the unknown option %s gets a warning, and its procedure still answers', async ([key, value, advice]) => {
  const router = createRouter({ net: { ping: rpc.procedure({ [key]: value, handler }) } })
  expect(warnings).toEqual([`edgemux: Procedure "net.ping": "${key}" is not an option, and has no effect: ${advice}`])
  expect(await createLocalClient(router).net.ping()).toBe('pong')
})

test('resolve in place of handler is named before the table is refused', () => {
  expect(() => createRouter({ ping: rpc.procedure({ resolve: handler }) })).toThrow('it has no handler')
  expect(warnings).toEqual([expect.stringContaining('write handler')])
})

test("a stream's handler in a procedure gets a warning", () => {
  createRouter({ count: rpc.procedure({ async *handler() {} }) })
  expect(warnings).toEqual(['edgemux: Procedure "count": its handler gives events: make it with rpc.stream()'])
})

test('a router within a table is refused by name', () => {
  const books = createRouter({ ping: rpc.procedure({ handler }) })
  expect(() => createRouter({ shop: { books } })).toThrow('"shop.books" is a router, and routers do not nest')
})

test('a sound table gets no warning, whatever its names', () => {
  const contract = defineContract({ watch: { stream: true, maxAge: 1000, response: z.number() } })
  const signedIn = rpc.errors({ 401: z.null() }).use(({ next }) => next())
  createRouter({
    watch: signedIn.stream({ ...contract.watch, async *handler() {} }),
    input: { dispatch: rpc.procedure({ handler }), procedures: rpc.procedure({ handler, input: undefined }) },
  })
  expect(warnings).toEqual([])
})
