import { once } from 'node:events'
import { createServer } from 'node:http'
import { build } from 'esbuild'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { startBrowser } from '../../support/page.ts'
import { startRelay } from '../../support/relay.ts'
import { ROOT, startWorker } from '../../support/workerd.ts'

const openPage = startBrowser()
let site
let worker
let relay
beforeAll(async () => {
  const options = { absWorkingDir: ROOT, bundle: true, write: false, globalName: 'edgemux' }
  const { outputFiles } = await build({ ...options, entryPoints: ['src/client/index.ts'] })
  site = createServer((request, response) => {
    const isScript = request.url === '/client.js'
    response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html')
    response.end(isScript ? outputFiles[0].text : '<!doctype html><script src="/client.js"></script>')
  })
  await once(site.listen(0, '127.0.0.1'), 'listening')
  worker = await startWorker('test/features/bodies/worker.ts', { r2Buckets: ['FILES'] })
  relay = Object.assign(await startRelay(worker.origin), { up: 20e6 })
})
afterAll(() => Promise.all([site.close().closeAllConnections(), relay.stop(), worker.stop()]))

/** A page on another origin than the Worker's, whose client would rather use a socket. */
async function openClient() {
  const page = await openPage(`http://127.0.0.1:${site.address().port}`)
  await page.evaluate((baseUrl) => {
    window.client = edgemux.createClient({ baseUrl, transport: 'ws', onFallback() {} })
    window.steps = []
    window.watched = edgemux.withProgress((step) => steps.push(step))
    window.file = new File([new Uint8Array(20e6)], 'a.png', { type: 'image/png' })
  }, `${relay.origin}/rpc`)
  return page
}

test('an upload reports its progress', async () => {
  const page = await openClient()
  expect(await page.evaluate(() => client.put({ name: 'a' }, { body: file, fetch: watched }))).toBe(20e6)
  const steps = await page.evaluate(() => window.steps)
  expect(steps[0].loaded).toBeLessThan(20e6)
  expect(steps.at(-1)).toEqual({ loaded: 20e6, total: 20e6 })
})

test('so do params, and a failure is still an RpcError', async () => {
  const page = await openClient()
  expect(await page.evaluate(() => client.length('x'.repeat(1e6), { fetch: watched }))).toBe(1e6)
  expect(await page.evaluate(() => steps.at(-1))).toEqual({ loaded: 1e6 + 2, total: 1e6 + 2 })
  expect(await page.evaluate(() => client.length(5, { fetch: watched }).catch(({ code }) => code))).toBe(400)
})

test('an upload that is aborted midway stores nothing', async () => {
  const page = await openClient()
  const reason = await page.evaluate(() => {
    const controller = new AbortController()
    const fetch = edgemux.withProgress(({ loaded }) => loaded > 8e6 && controller.abort('enough'))
    return client.put({ name: 'b' }, { body: file, fetch, signal: controller.signal }).catch((error) => error)
  })
  expect(reason).toBe('enough')
  await expect.poll(() => page.evaluate(() => client.journal({ name: 'b' }))).toContain('finally')
  expect(await page.evaluate(() => client.exists({ name: 'b' }))).toBe(false)
})

test.for(['fetch', 'watched'])("a page reads a raw response's status and headers through %s", async (way) => {
  const page = await openClient()
  const seen = await page.evaluate(async (name) => {
    await client.put({ name }, { body: '0123456789' })
    const response = await client.download({ name }, { headers: { range: 'bytes=2-4' }, fetch: window[name] })
    return [response.status, response.headers.get('content-range'), await response.text()]
  }, way)
  expect(seen).toEqual([206, 'bytes 2-4/10', '234'])
})
