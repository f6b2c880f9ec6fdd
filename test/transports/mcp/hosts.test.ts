import { request } from 'node:http'
import { json } from 'node:stream/consumers'
import { createRouter } from 'edgemux'
import { mcpAdapter } from 'edgemux/mcp'
import { expect, onTestFinished, test } from 'vitest'
import { startWorker } from '../../support/workerd.ts'

const router = createRouter({})
const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/list' })
const HEADERS = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' }
const LISTED = { hosts: ['Wiki.internal', '[::1]'] }

test.for([
  [200, 'https://api.example', undefined],
  [200, 'http://behind-a-proxy:3000', undefined],
  [200, 'https://api.example', 'https://api.example'],
  [200, 'http://api.example', 'https://api.example'],
  [200, 'http://localhost:8787', 'http://localhost:8787'],
  [200, 'http://app.localhost', 'http://app.localhost'],
  [200, 'http://192.168.0.2:8787', 'http://192.168.0.2:8787'],
  [200, 'http://[::1]:8787', 'http://[::1]:8787'],
  [403, 'http://rebound.example:8787', 'http://rebound.example:8787'],
  [403, 'http://localhost.example', 'http://localhost.example'],
  [403, 'http://127.0.0.1.example', 'http://127.0.0.1.example'],
  [403, 'http://localhost:8787', 'http://localhost:3000'],
  [200, 'http://wiki.internal', 'http://wiki.internal', { origins: ['http://wiki.internal'] }],
  [200, 'http://wiki.internal:81', 'http://wiki.internal:81', LISTED],
  [200, 'http://wiki.internal.', undefined, LISTED],
  [200, 'http://[::1]:81', undefined, LISTED],
  [403, 'http://wiki.internal', 'http://other.example', LISTED],
  [403, 'https://other.example', undefined, LISTED],
  [403, 'http://other.example', 'http://other.example', { ...LISTED, origins: ['*'] }],
  [200, 'http://a.internal:81', undefined, { hosts: (name) => name.endsWith('.internal') }],
])('%i at %s from the origin %s (%#)', async ([status, base, origin, options]) => {
  const headers = { ...HEADERS, ...(origin && { origin }) }
  expect((await mcpAdapter(router, options).request(`${base}/mcp`, { method: 'POST', headers, body })).status).toBe(
    status,
  )
})

test.for(['https://a.example', 'a.example:81', '*.example', ''])('the host "%s" fails at start-up', (host) => {
  expect(() => mcpAdapter(router, { hosts: [host] })).toThrow(`not "${host}"`)
})

test('in workerd, a page whose name was pointed at this machine is told the fix', async () => {
  const worker = await startWorker('test/transports/mcp/worker.ts')
  onTestFinished(worker.stop)
  const headers = { ...HEADERS, host: 'rebound.example', origin: 'http://rebound.example' }
  const response = await new Promise((resolve, reject) => {
    request(`${worker.origin}/acme/rpc/mcp`, { method: 'POST', headers }, resolve).on('error', reject).end(body)
  })
  expect([response.statusCode, (await json(response)).error.message]).toEqual([
    403,
    "The host rebound.example is not allowed: list it in the adapter's hosts",
  ])
})
