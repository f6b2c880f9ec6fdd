import { exec, spawnSync } from 'node:child_process'
import { promisify } from 'node:util'
import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startBrowser, textsOf } from '../../support/page.ts'
import { startRelay } from '../../support/relay.ts'
import { startWorker } from '../../support/workerd.ts'
import { MARKUP } from './markup.ts'

const openPage = startBrowser()
let worker
beforeAll(async () => {
  worker = await startWorker('test/tools/explorer/worker.ts')
})
afterAll(() => worker?.stop())

const open = (name, mount = '/acme/v1', options = {}) =>
  openPage(`${worker.origin}${mount}/__explorer#${name}`, options)
const textOf = (page, label) => expect.poll(() => page.getByLabel(label, { exact: true }).textContent())
const field = (page, name) => page.getByRole('textbox', { name })
const resultsOf = (page) => page.locator('[aria-label=Result] pre').allTextContents()
const listed = (page) => textsOf(page, 'nav a:visible > :first-child')

async function send(page, transport = 'HTTP') {
  await page.getByRole('radio', { name: transport }).check()
  await page.getByRole('button', { name: 'Send' }).click()
}

async function expectResults(page, status, results) {
  await textOf(page, 'Status').toBe(status)
  await expect.poll(async () => (await resultsOf(page)).map((text) => JSON.parse(text))).toEqual(results)
}

describe.each([
  ['HTTP', 'http', [/POST http:\S+\/acme\/v1\/echo\n.*x-token: abc/s, /200 OK/]],
  ['WebSocket', 'ws', [/ARRIRPC\/0.0.8 echo\n.*x-token: abc/s, /ARRIRPC\/0.0.8 SUCCESS/]],
])('over %s', (label, transport, raw) => {
  test("makes a call with the user's params and headers, and shows its raw messages", async () => {
    const page = await open('echo')
    const params = { text: MARKUP, big: '9007199254740993' }
    await field(page, 'Params').fill(JSON.stringify(params))
    await field(page, 'Headers').fill('\nX-Token:  abc\n')
    await send(page, label)
    await expectResults(page, 'Success', [{ ...params, token: 'abc', transport }])
    for (const message of [...raw, '"big":"9007199254740993","token"'])
      await textOf(page, 'Raw messages').toMatch(message)
    expect(await page.locator('mark').count()).toBe(0)
  })

  test('shows a failure with its data', async () => {
    const page = await open('books.getBook')
    await send(page, label)
    await expectResults(page, 'Error 404', [{ code: 404, message: MARKUP, data: { missing: 'text' } }])
  })

  test('shows a stream to its end', async () => {
    const page = await open('count')
    await send(page, label)
    await expectResults(page, 'Ended', [1, 2, 3])
  })

  test('does not say that it is listening while its stream is cut off', async () => {
    const relay = await startRelay(worker.origin)
    onTestFinished(relay.stop)
    const page = await openPage(`${relay.origin}/__explorer#quiet`)
    await send(page, label)
    await textOf(page, 'Status').toBe('Listening')
    relay.refusing = true
    relay.cut()
    await textOf(page, 'Status').toBe('Reconnecting')
    relay.refusing = false
    await textOf(page, 'Status').toBe('Listening')
  })

  test('shows an event while its stream is open, and stops the stream on the server', async () => {
    const waiting = () => expect.poll(() => createClient({ baseUrl: worker.origin }).waiting())
    const page = await open('wait')
    await send(page, label)
    await expectResults(page, 'Listening', [{ text: MARKUP }])
    await waiting().toBe(1)
    await page.getByRole('button', { name: 'Stop' }).click()
    await expectResults(page, 'Stopped', [{ text: MARKUP }])
    await waiting().toBe(0)

    await send(page, label)
    await waiting().toBe(1)
    await page.getByRole('link', { name: 'echo' }).click()
    await waiting().toBe(0)
  })

  test('keeps the last 200 events of an endless stream, and can still stop it', async () => {
    const page = await open('count')
    await field(page, 'Params').fill('{"to":1e15}')
    await send(page, label)
    await textOf(page, 'Result').toMatch(/^\d+ earlier not shown/)
    await page.keyboard.press('Escape')
    await textOf(page, 'Status').toBe('Stopped')
    expect(await resultsOf(page)).toHaveLength(200)
  })
})

test('lists every procedure, and searches names, paths and descriptions', async () => {
  const page = await open('')
  await listed(page).toEqual('echo books.getBook books.clear wait quiet waiting count socketOnly portOnly'.split(' '))
  for (const [words, found] of [
    ['BOOKS', ['books.getBook', 'books.clear']],
    ['volume shelf', ['books.getBook']],
    ['nothing', []],
  ]) {
    await page.getByRole('searchbox').fill(words)
    await listed(page).toEqual(found)
  }
})

test("shows a procedure's routes, types and errors, with markup as text", async () => {
  const page = await open('books.getBook')
  await textsOf(page, 'article code').toEqual(['GET /books/get-book', 'GET /shelf/:id'])
  await textsOf(page, 'article .warning').toEqual(['Deprecated: Use search'])
  await textsOf(page, 'article pre').toEqual([
    '{\n  id: string\n}',
    `type Book = {\n  id: string\n  // ${MARKUP}\n  title: string\n  at: string  // date-time\n}`,
    '{\n  missing: string\n}',
  ])
  await page.getByRole('link', { name: 'echo' }).click()
  await textsOf(page, 'h1, .description').toEqual([MARKUP, MARKUP])
  expect(await page.locator('mark').count()).toBe(0)
})

test('offers a procedure only its own transports', async () => {
  const page = await open('socketOnly')
  expect(await page.getByRole('radio', { name: 'HTTP' }).isDisabled()).toBe(true)
  expect(await page.getByLabel('curl').isVisible()).toBe(false)
  await page.getByRole('button', { name: 'Send' }).click()
  await expectResults(page, 'Success', ['by socket'])

  await page.getByRole('link', { name: 'portOnly' }).click()
  await textsOf(page, 'aside .warning').toEqual(['This procedure is offered only over port.'])
  expect(await page.getByRole('button', { name: 'Send' }).isDisabled()).toBe(true)
})

test('calls by the method of a procedure that has no params and no result', async () => {
  const page = await open('books.clear')
  await send(page)
  await textOf(page, 'Result').toBe('// no content')
  expect(page.seen.requests).toContain(`DELETE ${worker.origin}/acme/v1/books/clear`)
})

test.each([
  ['Params', '{"text":', /The params are not JSON/],
  ['Headers', 'no colon', /not "key: value"/],
  ['Headers', 'two words: x', /bad name/],
  ['Headers', 'cookie: a=b', /A page cannot set cookie/],
])('says what is wrong with %s of %s, and sends nothing', async (name, text, problem) => {
  const page = await open('echo')
  await field(page, name).fill(text)
  await send(page)
  await textsOf(page, 'aside .warning').toEqual([expect.stringMatching(problem)])
  expect(await page.getByLabel('Status').count()).toBe(0)
})

test('works by keyboard alone', async () => {
  const page = await open('')
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key)
  }
  await press('/', 'b', 'o', 'o', 'k', 'ArrowDown', 'ArrowDown', 'ArrowUp', 'Enter')
  await textsOf(page, 'h2:focus').toEqual(['books.getBook'])
  await press('Tab', 'ControlOrMeta+a')
  await page.keyboard.type('{"id":"it\'s"}')
  await press('ControlOrMeta+Enter')
  await expectResults(page, 'Success', [{ id: "it's", title: 'Emma', at: '1970-01-01T00:00:00.000Z' }])

  await press('Tab', 'Tab', '/', 'c', 'o', 'u', 'Enter')
  await textsOf(page, 'h2:focus').toEqual(['count'])
  await press('Tab', 'Tab', 'Tab', 'ArrowRight', 'Tab', 'Enter')
  await expectResults(page, 'Ended', [1, 2, 3])
  await textOf(page, 'Raw messages').toContain('ARRIRPC/0.0.8 ES_END')
})

test('its curl line makes the same call', async ({ skip }) => {
  skip(spawnSync('curl', ['--version']).status !== 0, 'curl is not installed')
  const page = await open('echo')
  const run = async (params) => {
    await field(page, 'Params').fill(JSON.stringify(params))
    const line = await page.getByLabel('curl').locator('pre').textContent()
    return JSON.parse((await promisify(exec)(line, { env: { ...process.env, no_proxy: '*' } })).stdout)
  }
  const params = { text: `it's "$HOME" \\ é\n`, big: '7' }
  await field(page, 'Headers').fill("x-token: a'b $c")
  expect(await run(params)).toEqual({ ...params, token: "a'b $c", transport: 'http' })

  await page.getByRole('link', { name: 'books.getBook' }).click()
  await textsOf(page, 'h2').toEqual(['books.getBook'])
  expect(await run({ id: "it's" })).toMatchObject({ title: 'Emma' })
})

test.each([
  ['at the root', '', ''],
  ['under a policy with a nonce', '/nonce', '/nonce'],
  ['apart from the adapters', '/docs', '/acme/v1'],
])('works %s, and asks for nothing but the call', async (_name, mount, base) => {
  const page = await open('echo', mount)
  for (const transport of ['WebSocket', 'HTTP']) {
    await send(page, transport)
    await textOf(page, 'Status').toBe('Success')
  }
  expect(page.seen.requests).toEqual([`GET ${worker.origin}${mount}/__explorer`, `POST ${worker.origin}${base}/echo`])
  expect(await page.locator('nav').evaluate((nav) => getComputedStyle(nav).position)).toBe('sticky')
})

test('takes its title and first headers from its options', async () => {
  const page = await open('echo', '/docs')
  await textsOf(page, 'h1').toEqual(['Manual'])
  expect(await field(page, 'Headers').inputValue()).toBe('x-token: given')
})

test('names the fix under a policy that blocks its script', async () => {
  await textsOf(await open('', '/no-nonce'), 'body > p').toEqual([expect.stringContaining('add NONCE')])
})

test('says so where a router is empty', async () => {
  await textsOf(await open('', '/empty'), 'main').toEqual(['This router has no procedures.'])
})

test('fits a phone, and follows its dark mode', async () => {
  const page = await open('echo', '', { viewport: { width: 320, height: 640 }, colorScheme: 'dark' })
  await field(page, 'Params').fill(JSON.stringify({ text: 'long'.repeat(100), big: '1' }))
  await send(page)
  await textOf(page, 'Result').toContain('longlong')
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320)

  const brightness = () => page.evaluate(() => +/\d+/.exec(getComputedStyle(document.body).backgroundColor))
  expect(await brightness()).toBeLessThan(64)
  await page.emulateMedia({ colorScheme: 'light' })
  expect(await brightness()).toBeGreaterThan(192)
})
