// Every clock here is the default one. A silent link would be noticed after 40 seconds, which no wait below allows.
import { build } from 'esbuild'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startBrowser } from '../../support/page.ts'
import { startRelay } from '../../support/relay.ts'
import { ROOT, startWorker } from '../../support/workerd.ts'

const openPage = startBrowser()
let worker
let content
beforeAll(async () => {
  const options = { absWorkingDir: ROOT, bundle: true, write: false, globalName: 'edgemux' }
  content = (await build({ ...options, entryPoints: ['src/client/index.ts'] })).outputFiles[0].text
  worker = await startWorker('test/client/browser/network-worker.ts', { objects: { SOCKETS: 'Sockets' } })
})
afterAll(() => worker?.stop())

/** Opens a page that reads one stream. `seen` waits on its events and on `$connection`. */
async function follow(options, name = 'step') {
  const relay = await startRelay(worker.origin)
  onTestFinished(relay.stop)
  const page = await openPage(relay.origin)
  await page.addScriptTag({ content })
  await page.evaluate(
    ([options, name]) => {
      Object.assign(window, { client: edgemux.createClient({ baseUrl: '/rpc', ...options }), events: [] })
      void (async () => {
        for await (const event of client[name].$stream()) events.push(event)
      })().catch(({ reason }) => events.push(reason))
    },
    [options, name],
  )
  const seen = () => expect.poll(() => page.evaluate(() => [...events, client.$connection]))
  await seen().toEqual([expect.anything(), 'open'])
  return { relay, page, seen }
}

const comeBack = (page) => page.evaluate(() => document.dispatchEvent(new Event('visibilitychange')))

describe.for([
  ['SSE', { transport: 'http' }],
  ['a Worker socket', { transport: 'ws' }],
  ['a durable socket', { transport: 'ws', wsConnectionUrl: '/rpc/durable' }],
])('over %s', ([, options]) => {
  test('a page that goes offline knows it, and goes on when it returns', async () => {
    const { relay, page, seen } = await follow(options)
    relay.freeze()
    relay.refusing = true
    await page.context().setOffline(true)
    await seen().toEqual([1, 'reconnecting'])
    // The new network has none of the old one's connections.
    relay.cut()
    relay.refusing = false
    await page.context().setOffline(false)
    await seen().toEqual([1, 2, 'open'])
  })

  test('online ends any backoff, of a stream and of a call', async () => {
    const { relay, page, seen } = await follow({ ...options, backoff: { min: 1e6, max: 1e6 } })
    await page.context().setOffline(true)
    relay.refusing = true
    relay.cut()
    await seen().toEqual([1, 'reconnecting'])
    const failed = page.waitForEvent('requestfailed', (request) => request.url().endsWith('/ping'))
    const call = page.evaluate(() => client.ping(undefined, { transport: 'http', retry: 1 }))
    await failed
    relay.refusing = false
    await page.context().setOffline(false)
    await seen().toEqual([1, 2, 'open'])
    expect(await call).toBe('pong')
  })

  test('a page that returns from the background finds that its link has died', async () => {
    const { relay, page } = await follow(options)
    relay.freeze()
    await expect.poll(() => comeBack(page).then(() => page.evaluate(() => events)), { interval: 250 }).toEqual([1, 2])
  })
})

test('hints cost a live link nothing that it cannot get back', async () => {
  const pages = [await follow({ transport: 'http' }, 'withoutIds'), await follow({ transport: 'ws' }, 'withoutIds')]
  for (const { page } of pages) {
    await page.evaluate(() => ['offline', 'online'].map((type) => dispatchEvent(new Event(type))))
    await comeBack(page)
  }
  // Longer than a socket has to answer in.
  await pages[0].page.waitForTimeout(3500)
  for (const { seen } of pages) await seen().toEqual(['once', 'open'])
})
