import { createRouter, createRpc } from 'edgemux'
import { explorer } from 'edgemux/explorer'
import { expect, test } from 'vitest'

const rpc = createRpc()
const router = createRouter({
  shown: rpc.procedure({ meta: { note: 'for middleware only' }, handler() {} }),
  purgeAll: rpc.procedure({ meta: { internal: true }, handler() {} }),
})
const get = (options) => explorer(router, options).request('/__explorer')

test('the page holds neither meta nor the procedures that include leaves out', async () => {
  const html = await (await get({ include: ({ meta }) => !meta.internal })).text()
  expect(html).toContain('"name":"shown"')
  expect(html).not.toMatch(/purgeAll|for middleware only/)
})

test.each([
  [{ baseUrl: '/api' }, "'self'"],
  [{ baseUrl: 'https://api.example.com/rpc' }, "'self' https://api.example.com wss://api.example.com"],
  [{ wsConnectionUrl: 'ws://localhost:1/ws' }, "'self' http://localhost:1 ws://localhost:1"],
])('with %o the page may connect to %s alone', async (options, sources) => {
  const policy = (await get(options)).headers.get('content-security-policy').split('; ')
  expect(policy).toEqual(expect.arrayContaining(["default-src 'none'", `connect-src ${sources}`]))
})
