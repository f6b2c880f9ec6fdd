import { once } from 'node:events'
import { createServer } from 'node:http'
import { createClient } from 'edgemux/client'
import { build } from 'esbuild'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { startBrowser } from '../../support/page.ts'
import { ROOT, startWorker } from '../../support/workerd.ts'

const openPage = startBrowser()
let listed
let unlisted
let worker
let baseUrl

/** Serves a page that has the client as the global `edgemux`. */
async function startSite(script) {
  const server = createServer((request, response) => {
    const isScript = request.url === '/client.js'
    response.setHeader('content-type', isScript ? 'text/javascript' : 'text/html')
    response.end(isScript ? script : '<!doctype html><script src="/client.js"></script>')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { origin: `http://127.0.0.1:${server.address().port}`, stop: () => server.close().closeAllConnections() }
}

beforeAll(async () => {
  const options = { absWorkingDir: ROOT, bundle: true, write: false, globalName: 'edgemux' }
  const { outputFiles } = await build({ ...options, entryPoints: ['src/client/index.ts'] })
  listed = await startSite(outputFiles[0].text)
  unlisted = await startSite(outputFiles[0].text)
  worker = await startWorker('test/client/browser/worker.ts', {
    objects: { SOCKETS: 'Sockets' },
    bindings: { LISTED_ORIGIN: listed.origin },
  })
  baseUrl = `${worker.origin}/rpc`
})
afterAll(() => Promise.all([listed, unlisted, worker].map((server) => server?.stop())))

async function openClient(site, options) {
  const page = await openPage(site.origin)
  await page.evaluate((given) => Object.assign(window, { client: edgemux.createClient(given) }) && 0, {
    baseUrl,
    ...options,
  })
  return page
}

const isMarked = (tag) => createClient({ baseUrl }).isMarked({ tag })

describe.each([
  ['HTTP and SSE', 'http', '/ws'],
  ['a Worker socket', 'ws', '/ws'],
  ['a durable socket', 'ws', '/durable'],
])('over %s', (_name, transport, path) => {
  const connect = (site) =>
    openClient(site, { transport, wsConnectionUrl: baseUrl + path, headers: { authorization: 'Bearer ada' } })

  test('a call carries its headers', async () => {
    const page = await connect(listed)
    expect(await page.evaluate(() => client.whoami())).toEqual({ user: 'Bearer ada', transport })
  })

  test('dates and bigints arrive as such, and a string that looks like a date stays one', async () => {
    const page = await connect(listed)
    const moment = { at: new Date(5), big: 2n ** 62n, text: '2026-01-01T00:00:00.000Z' }
    expect(await page.evaluate((params) => client.echo(params), moment)).toEqual(moment)
    expect(await page.evaluate((params) => client.echo.$get(params), moment)).toEqual(moment)
  })

  test('a declared error arrives typed', async () => {
    const page = await connect(listed)
    const error = await page.evaluate(async () => ({ ...(await client.refuse.$safe()).error }))
    expect(error).toMatchObject({ code: 409, declared: true, data: { since: new Date(0) } })
  })

  test('a stream resumes from an id, with dates in its events and in its declared error', async () => {
    const page = await connect(listed)
    const read = await page.evaluate(async () => {
      const events = []
      try {
        for await (const { day } of client.days.$stream({ to: 4 }, { lastEventId: '1' })) events.push(day)
      } catch (error) {
        return { events, error: { ...error } }
      }
    })
    expect(read).toMatchObject({
      events: [new Date('2026-01-02'), new Date('2026-01-03')],
      error: { code: 416, declared: true, data: { last: new Date('2026-01-03') } },
    })
  })

  test("a stream's first event arrives before its second exists", async () => {
    const page = await connect(listed)
    const events = await page.evaluate(async (tag) => {
      const events = []
      for await (const event of client.gated.$stream({ tag })) {
        events.push(event)
        await client.mark({ tag })
      }
      return events
    }, crypto.randomUUID())
    expect(events).toEqual(['first', 'second'])
  })

  test('a page on an origin that is not listed is refused, and nothing runs', async () => {
    const page = await connect(unlisted)
    const tag = crypto.randomUUID()
    const mark = ([tag, transport]) => client.mark.$safe({ tag }, { transport }).then(({ success }) => success)
    expect(await page.evaluate(mark, [tag, transport])).toBe(false)
    await expect.poll(() => page.seen.console.join('\n')).toMatch(transport === 'ws' ? /code: 403/ : /blocked by CORS/)
    expect(await isMarked(tag)).toBe(false)

    expect(await (await connect(listed)).evaluate(mark, [tag, transport])).toBe(true)
    expect(await isMarked(tag)).toBe(true)
  })
})

test('a post that needs no preflight runs from a listed origin only', async () => {
  const tag = crypto.randomUUID()
  // secureHeaders() hides even an opaque response, so the fetch rejects whether or not the call ran.
  const post = ([url, body]) => fetch(url, { method: 'POST', mode: 'no-cors', body }).catch(() => {})
  const request = [`${baseUrl}/mark`, JSON.stringify({ tag })]
  await (await openPage(unlisted.origin)).evaluate(post, request)
  expect(await isMarked(tag)).toBe(false)
  await (await openPage(listed.origin)).evaluate(post, request)
  expect(await isMarked(tag)).toBe(true)
})

test("a browser's own EventSource reads a stream to its end", async () => {
  const page = await openPage(listed.origin)
  const events = await page.evaluate(async (url) => {
    const source = new EventSource(url)
    const events = []
    source.onmessage = ({ lastEventId, data }) => events.push([lastEventId, data])
    await new Promise((resolve, reject) => {
      source.addEventListener('done', resolve)
      source.onerror = () => reject(new Error('The EventSource failed'))
    })
    source.close()
    return events
  }, `${baseUrl}/days?to=2`)
  expect(events).toEqual([
    ['1', '{"day":"2026-01-01T00:00:00.000Z"}'],
    ['2', '{"day":"2026-01-02T00:00:00.000Z"}'],
  ])
})
