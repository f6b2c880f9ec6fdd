import { execFile } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client'
import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startExample, WRANGLER_ENV } from '../support/example.ts'
import { startBrowser, textsOf } from '../support/page.ts'
import { startRelay } from '../support/relay.ts'
import { ROOT } from '../support/workerd.ts'

const openPage = startBrowser()
let example
beforeAll(async () => {
  example = await startExample()
})
afterAll(() => example?.stop())

const notesOn = (page) => textsOf(page, '#notes p')
const statusOf = (page) => textsOf(page, '#status')
const membersOn = (page) => expect.poll(async () => (await page.locator('#members li').allTextContents()).sort())
const finishedOn = (page) => textsOf(page, '[data-state="done"] blockquote')
const attach = (page, mimeType, buffer) => page.getByLabel('Image').setInputFiles({ name: 'a', mimeType, buffer })
const replyTo = (word) =>
  `I am no AI, but I can see that the longest word here is “${word}”. Close the page, and I go on writing.`

function clientOf(name) {
  return createClient({ baseUrl: `${example.origin}/rpc`, headers: { authorization: name && `Bearer demo:${name}` } })
}

async function signIn(room, name, transport, origin = example.origin) {
  const page = await openPage(`${origin}/?room=${room}`)
  await statusOf(page).toEqual(['Connection open'])
  await page.getByLabel(transport).check()
  await page.getByLabel('Name').fill(name)
  await page.getByRole('button', { name: 'Sign in' }).click()
  return page
}

async function pin(page, text) {
  const input = page.getByLabel('Note', { exact: true })
  await input.fill(text)
  await input.press('Enter')
  await expect.poll(() => input.inputValue()).toBe('')
}

describe.each([
  ['WebSocket', { overSocket: true }],
  ['HTTP + SSE', { overSocket: false }],
])('over %s', (transport, { overSocket }) => {
  test('a user pins a note and takes it down', async () => {
    const page = await signIn(crypto.randomUUID(), 'Zoë', transport)
    await pin(page, '<b>Hello</b>')
    await notesOn(page).toEqual(['<b>Hello</b>'])
    await textsOf(page, '#notes b').toEqual(['Zoë'])
    await statusOf(page).toEqual(['Connection open'])
    expect(page.seen.frames.join().includes('board.addNote')).toBe(overSocket)
    expect(page.seen.requests.join().includes('/rpc/board/add-note')).toBe(!overSocket)

    await page.getByRole('button', { name: 'Remove' }).click()
    await notesOn(page).toEqual([])
  })

  test("two pages see each other's changes, and one that was offline catches up", async () => {
    const relay = await startRelay(example.origin)
    onTestFinished(relay.stop)
    const room = crypto.randomUUID()
    const ada = await signIn(room, 'Ada', 'WebSocket')
    const grace = await signIn(room, 'Grace', transport, relay.origin)
    await pin(ada, 'one')
    await pin(grace, 'two')
    for (const page of [ada, grace]) await notesOn(page).toEqual(['two', 'one'])

    relay.refusing = true
    relay.cut()
    await statusOf(grace).toEqual(['Connection reconnecting'])
    await ada.getByRole('button', { name: 'Remove' }).click()
    await pin(ada, 'three')
    await pin(ada, 'four')
    await notesOn(ada).toEqual(['four', 'three', 'two'])
    const { accepted } = relay
    await expect.poll(() => relay.accepted).toBeGreaterThan(accepted)
    await notesOn(grace).toEqual(['two', 'one'])

    relay.refusing = false
    await notesOn(grace).toEqual(['four', 'three', 'two'])
    await statusOf(grace).toEqual(['Connection open'])
    await pin(grace, 'five')
    for (const page of [ada, grace]) await notesOn(page).toEqual(['five', 'four', 'three', 'two'])
  })
})

describe.each(['WebSocket', 'HTTP + SSE'])('with a second page over %s', (transport) => {
  test('both see who is here, an image and a reply, though one goes offline and returns', async () => {
    const relay = await startRelay(example.origin)
    onTestFinished(relay.stop)
    const room = crypto.randomUUID()
    const ada = await signIn(room, 'Ada', 'WebSocket')
    const grace = await signIn(room, 'Grace', transport, relay.origin)
    for (const page of [ada, grace]) await membersOn(page).toEqual(['Ada', 'Grace'])

    await grace.getByLabel('Note', { exact: true }).fill('A pic')
    await membersOn(ada).toEqual(['Ada', 'Grace is typing…'])
    await attach(grace, 'image/png', await grace.screenshot({ clip: { x: 0, y: 0, width: 30, height: 20 } }))
    await pin(grace, 'A picture')
    await membersOn(ada).toEqual(['Ada', 'Grace'])
    for (const page of [ada, grace]) {
      await expect.poll(() => page.locator('#notes img').evaluate((image) => image.naturalWidth)).toBe(30)
    }

    await grace.getByRole('button', { name: 'Ask' }).click()
    await grace.locator('blockquote', { hasText: 'I am' }).waitFor()
    relay.refusing = true
    relay.cut()
    await finishedOn(ada).toEqual([replyTo('picture')])
    await membersOn(ada).toEqual(['Ada'])
    await grace.getByLabel('Note', { exact: true }).fill('Written offline')

    relay.refusing = false
    await finishedOn(grace).toEqual([replyTo('picture')])
    for (const page of [ada, grace]) await membersOn(page).toEqual(['Ada', 'Grace is typing…'])
    await textsOf(grace, '#error').toEqual([''])
  })
})

test('one socket carries every room, and a user is only in the one that is shown', async () => {
  const room = crypto.randomUUID()
  const grace = await signIn(room, 'Grace', 'WebSocket')
  const ada = await signIn(room, 'Ada', 'WebSocket')
  await membersOn(grace).toEqual(['Ada', 'Grace'])
  const sockets = []
  ada.on('websocket', (socket) => sockets.push(socket))
  await pin(ada, 'here')
  await clientOf('Alan').board.addNote({ room: 'plans', text: 'there' })
  await textsOf(ada, '#rooms label:has([value="plans"]) small').toEqual(['1'])
  await notesOn(ada).toEqual(['here'])

  await ada.getByLabel('plans').check()
  await notesOn(ada).toEqual(['there'])
  await membersOn(ada).toEqual(['Ada'])
  await membersOn(grace).toEqual(['Grace'])
  expect(sockets).toEqual([])
  expect(ada.seen.requests.filter((request) => request.includes('/rpc/'))).toEqual([])
})

test('an image is served so that it cannot run, and goes with its note', async () => {
  const room = crypto.randomUUID()
  const { board } = clientOf('Ada')
  const image = new File(['<p>No picture</p>'], 'page.html', { type: 'image/png' })
  const { id } = await board.addNote({ room, text: 'x', image })

  const response = await fetch(board.image.$url({ id }))
  expect(await response.text()).toBe('<p>No picture</p>')
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': 'image/png',
    'x-content-type-options': 'nosniff',
    'content-security-policy': "default-src 'none'; sandbox",
  })
  await board.removeNote({ room, id })
  await expect.poll(async () => (await fetch(board.image.$url({ id }), { method: 'HEAD' })).status).toBe(404)
})

test('the page says why it refuses an image, and keeps the draft', async () => {
  const page = await signIn(crypto.randomUUID(), 'Ada', 'WebSocket')
  await page.getByLabel('Note', { exact: true }).fill('Draft')
  for (const [type, bytes, why] of [
    ['image/svg+xml', 10, 'An image is a PNG, JPEG, GIF or WebP'],
    ['image/png', 5_000_001, 'An image holds at most 5 MB'],
  ]) {
    await attach(page, type, Buffer.alloc(bytes))
    await page.getByRole('button', { name: 'Pin it' }).click()
    await textsOf(page, '#error').toEqual([expect.stringContaining(why)])
  }
  expect(await page.getByLabel('Note', { exact: true }).inputValue()).toBe('Draft')
  await notesOn(page).toEqual([])
})

test('a reply is written with no one watching, and asking again starts it anew', async () => {
  const room = crypto.randomUUID()
  const { board } = clientOf('Ada')
  const { id } = await board.addNote({ room, text: 'An unwatched pot' })
  const stored = async () => (await board.get({ room })).notes[0]
  await board.askModel({ room, id })
  await expect.poll(async () => (await stored()).reply).not.toBe('')
  await board.askModel({ room, id })
  await expect.poll(stored, { interval: 250 }).toMatchObject({ reply: replyTo('unwatched'), replyState: 'done' })
})

test('a board keeps its 60 newest notes, for watchers too', async () => {
  const room = crypto.randomUUID()
  const { board } = clientOf('Ada')
  const page = await openPage(`${example.origin}/?room=${room}`)
  await board.addNote({ room, text: 'oldest' })
  await notesOn(page).toEqual(['oldest'])
  await Promise.all(Array.from({ length: 60 }, (_, n) => board.addNote({ room, text: `${n}` })))
  const texts = (await board.get({ room })).notes.map(({ text }) => text)
  expect(texts.toSorted((a, b) => a - b)).toEqual(Array.from({ length: 60 }, (_, n) => `${n}`))
  await notesOn(page).toEqual(texts)
})

test('a newcomer sees the board as it is, and keeps it across a switch of transport', async () => {
  const room = crypto.randomUUID()
  const { board } = clientOf('Ada')
  const { id } = await board.addNote({ room, text: 'gone' })
  await board.addNote({ room, text: 'kept' })
  await board.removeNote({ room, id })

  const page = await openPage(`${example.origin}/?room=${room}`)
  await notesOn(page).toEqual(['kept'])
  await page.getByLabel('HTTP + SSE').check()
  await board.addNote({ room, text: 'later' })
  await notesOn(page).toEqual(['later', 'kept'])
  await textsOf(page, '#error').toEqual([''])
})

test('notes pinned at once are stored in the order in which watchers get them', async () => {
  const room = crypto.randomUUID()
  const { board } = clientOf('Ada')
  await Promise.all(Array.from({ length: 10 }, (_, n) => board.addNote({ room, text: `${n}` })))
  const watched = []
  for await (const { note } of board.watch.$stream({ room }, { lastEventId: '0' })) {
    if (watched.unshift(note) === 10) break
  }
  expect(await board.get({ room })).toEqual({ notes: watched, lastEventId: '10' })
})

test("writing needs a token, and only a note's author removes it", async () => {
  const room = crypto.randomUUID()
  for (const name of [undefined, '%']) {
    await expect(clientOf(name).board.addNote({ room, text: 'x' })).rejects.toMatchObject({ code: 401 })
  }
  const { id } = await clientOf('Ada').board.addNote({ room, text: 'x' })
  const removal = clientOf('Grace').board.removeNote({ room, id })
  await expect(removal).rejects.toMatchObject({ code: 403, declared: true, data: { author: 'Ada' } })
})

test("the page shows the Hono route's refusal of a blank name", async () => {
  const page = await signIn(crypto.randomUUID(), '  ', 'WebSocket')
  await textsOf(page, '#error').toEqual(['A name has 1 to 24 characters'])
})

test("the page's links lead to the explorer and both documents", async () => {
  const page = await openPage(example.origin)
  for (const name of ['OpenAPI', 'App definition']) {
    const response = await fetch(example.origin + (await page.getByRole('link', { name }).getAttribute('href')))
    expect(JSON.stringify(await response.json())).toContain('/board/add-note')
  }
  await page.getByRole('link', { name: 'API explorer' }).click()
  await page.getByRole('link', { name: 'board.addNote' }).click()
  await textsOf(page, 'h2').toEqual(['board.addNote'])
  await page.getByRole('button', { name: 'Send' }).click()
  await textsOf(page, 'output').toEqual(['Success'])
})

test('an MCP client reads the board', async () => {
  const mcp = new Client({ name: 'test', version: '1' })
  await mcp.connect(new StreamableHTTPClientTransport(new URL('/rpc/mcp', example.origin)))
  onTestFinished(() => mcp.close())
  const { structuredContent } = await mcp.callTool({ name: 'board_get', arguments: { room: crypto.randomUUID() } })
  expect(structuredContent).toEqual({ notes: [], lastEventId: '0' })
})

test('plain HTTP reaches sayHello and count', async () => {
  const hello = await fetch(`${example.origin}/rpc/say-hello`, { method: 'POST', body: '{"name":"Ada"}' })
  expect(await hello.json()).toEqual({ message: 'Hello Ada' })
  const count = await (await fetch(`${example.origin}/rpc/count?to=2`)).text()
  expect(count.match(/\{"n".*/g)).toEqual(['{"n":1}', '{"n":2}'])
})

// Last, because it builds the page again, which makes the running server reload.
test('wrangler bundles the example for deployment, with no Node module', async () => {
  const outdir = mkdtempSync(join(tmpdir(), 'edgemux-deploy-'))
  onTestFinished(() => rmSync(outdir, { recursive: true }))
  const command = ['run', 'deploy', '--', '--dry-run', '--outdir', outdir]
  const { stdout, stderr } = await promisify(execFile)('npm', command, { cwd: ROOT, env: WRANGLER_ENV })

  expect(stdout).toContain('env.SOCKETS (Sockets)')
  expect(stdout + stderr).not.toContain('nodejs_compat')
  const imported = readFileSync(join(outdir, 'index.js'), 'utf8').match(/(?<=^import .*")[^"]+(?=";$)/gm)
  expect(new Set(imported)).toEqual(new Set(['cloudflare:workers']))
})
