import { exec } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { startBrowser } from '../../support/page.ts'
import { startWorker } from '../../support/workerd.ts'
import { scratch } from '../cli/command.ts'

const openPage = startBrowser()
let worker
beforeAll(async () => {
  worker = await startWorker('test/tools/readers/worker.ts')
})
afterAll(() => worker?.stop())

const open = (name) => openPage(`${worker.origin}/rpc/__explorer#${name}`)
const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
const fileOf = (name, mimeType, text) => ({ name, mimeType, buffer: Buffer.from(text) })
const textOf = (page, label) => expect.poll(() => page.getByLabel(label, { exact: true }).textContent())

async function expectResults(page, status, results) {
  await textOf(page, 'Status').toBe(status)
  const texts = () => page.locator('[aria-label=Result] pre').allTextContents()
  await expect.poll(async () => (await texts()).map((text) => JSON.parse(text))).toEqual(results)
}

async function send(page, transport) {
  await page.getByRole('radio', { name: transport }).check()
  await press(page, 'Send')
}

async function download(page, name) {
  const [file] = await Promise.all([page.waitForEvent('download'), press(page, `Download ${name}`)])
  return [...readFileSync(await file.path())]
}

async function runCurl(page, files) {
  const cwd = scratch()
  for (const { name, buffer } of files) writeFileSync(join(cwd, name), buffer)
  const line = await page.locator('[aria-label=curl] pre').textContent()
  return JSON.parse((await promisify(exec)(`${line} --silent --noproxy '*'`, { cwd })).stdout)
}

test('picked files go in the params, on both transports and in the curl line', async () => {
  const page = await open('files.sign')
  const photo = fileOf("it's, a cat.png", 'image/png', 'pixels')
  const extras = ['a', 'bb'].map((text) => fileOf(text, 'text/plain', text))
  await page.getByLabel('Pick photo').setInputFiles(photo)
  await page.getByLabel('Pick extras').setInputFiles(extras)
  const result = { about: 'a/b 5 Oslo', photo: { name: photo.name, type: 'image/png', text: 'pixels' }, extras: [1, 2] }
  for (const transport of ['HTTP', 'WebSocket']) {
    await send(page, transport)
    await expectResults(page, 'Success', [result])
  }
  expect(await runCurl(page, [photo, ...extras])).toEqual(result)
})

test('a file can be picked at any depth, as the params are edited', async () => {
  const page = await open('files.deep')
  await page.getByRole('textbox', { name: 'Params' }).fill('{"pages":[{"scan":"YQ=="},{}]}')
  await page.getByLabel('Pick pages.1.scan').setInputFiles(fileOf('b.txt', 'text/plain', 'b'))
  await send(page, 'HTTP')
  const scans = [
    { name: '', type: '', text: 'a' },
    { name: 'b.txt', type: 'text/plain', text: 'b' },
  ]
  await expectResults(page, 'Success', [{ scans }])
  expect(await page.getByLabel('curl').isHidden()).toBe(true)
})

test('a streamed body is picked and sent, with the params of a recorded example', async () => {
  const page = await open('files.upload')
  await page.getByText('Pick a file as the body.').waitFor()
  const body = fileOf('rows.csv', 'text/csv', 'a,b\n')
  await page.getByLabel('Body', { exact: true }).setInputFiles(body)
  await send(page, 'HTTP')
  const result = { name: 'a & b+c', type: 'text/csv', text: 'a,b\n' }
  await expectResults(page, 'Success', [result])
  expect(await runCurl(page, [body])).toEqual(result)

  await page.getByText('Example 2: error 409').click()
  await press(page, 'Use these params')
  await send(page, 'HTTP')
  await expectResults(page, 'Error 409', [{ code: 409, message: 'Taken', data: { taken: 'taken' } }])
})

test.for(['HTTP', 'WebSocket'])('the files of a result over %s can be downloaded', async (transport) => {
  const page = await open('files.make')
  await send(page, transport)
  await expectResults(page, 'Success', [{ report: '<report é.csv, text/csv, 3 bytes>', digest: '<2 bytes>' }])
  expect(await download(page, 'report é.csv')).toEqual([...Buffer.from('a,b')])
  expect(await download(page, 'result')).toEqual([0, 255])
})

test('a raw response shows its status, and can be downloaded', async () => {
  const page = await open('files.download')
  await page.getByRole('textbox', { name: 'Params' }).fill('{"name":"gone"}')
  await send(page, 'HTTP')
  await textOf(page, 'Status').toBe('Status 410')
  expect(await download(page, 'gone')).toEqual([0, 10, 10, 255])
})

test('a two-way stream answers each event, and ends with them', async () => {
  const page = await open('shout')
  await press(page, 'Send')
  const event = page.getByRole('textbox', { name: 'Inbound event' })
  await event.fill('"a"')
  await press(page, 'Send event')
  await expectResults(page, 'Listening', ['Atext'])
  await event.fill('b')
  await page.getByText('The event is not JSON').waitFor()
  await press(page, 'End events')
  await expectResults(page, 'Ended', ['Atext'])
})

test('a two-way procedure takes events with files', async () => {
  const page = await open('weigh')
  await press(page, 'Send')
  await page.getByLabel('Pick part').setInputFiles(fileOf('a', 'text/plain', 'abc'))
  for (const name of ['Send event', 'Send event', 'End events']) await press(page, name)
  await expectResults(page, 'Success', [6])
})

test('the reference has headers, statuses and files', async () => {
  const page = await open('order')
  await textOf(page, 'Request headers').toContain('"idempotency-key": string')
  expect(await page.locator('.facts').textContent()).toContain('201')
  await page.getByRole('link', { name: 'files.sign' }).click()
  await expect.poll(() => page.locator('article [aria-label=Params]').textContent()).toContain('photo: File')
})
