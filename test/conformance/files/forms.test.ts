import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { describe, expect, onTestFinished, test } from 'vitest'
import { launchBrowser } from '../../support/browser.ts'
import { startTargets } from '../targets.ts'
import { router } from './router.ts'

const targets = startTargets({ router, worker: 'test/conformance/files/worker.ts' })
const overHttp = targets.filter(({ name }) => name === 'HTTP in workerd' || name === 'HTTP on Node')

const PROFILE = { name: 'Ada "L" ö', age: 36, agrees: true, mails: false, photo: 'File größe.png image/png png' }

function formOf(fields) {
  const form = new FormData()
  for (const [name, value] of fields) form.append(name, value)
  return form
}

describe.for(overHttp)('a form over $name', ({ baseUrl }) => {
  const post = (path, body, headers) => fetch(`${baseUrl()}/${path}`, { method: 'POST', body, headers })
  const least = () => [
    ['name', ''],
    ['age', '1'],
    ['photo', new File(['x'], 'x')],
  ]

  test('from curl is read by the schema', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'edgemux-form-'))
    onTestFinished(() => rmSync(folder, { recursive: true }))
    writeFileSync(join(folder, 'größe.png'), 'png')
    const fields = ['age=36', 'agrees=true', 'photo=@größe.png', 'scans=@größe.png', 'address={"zip":7}']
    const args = [
      '-s',
      '--noproxy',
      '*',
      '--form-string',
      `name=${PROFILE.name}`,
      ...fields.flatMap((field) => ['-F', field]),
    ]
    const { stdout } = await promisify(execFile)('curl', [...args, `${baseUrl()}/profile`], { cwd: folder })
    expect(JSON.parse(stdout)).toEqual({ ...PROFILE, scans: ['Uint8Array 112,110,103'], address: { zip: 7 } })
  })

  test('without files may be URL-encoded, and JSON under that type is still JSON', async () => {
    const expected = { name: 'a b', age: 2, tags: ['x'] }
    const type = { 'content-type': 'application/x-www-form-urlencoded' }
    for (const body of ['name=a+b&age=2&tags=x', JSON.stringify(expected)]) {
      expect(await (await post('plain-form', body, type)).json()).toEqual(expected)
    }
  })

  test('from another origin is refused', async () => {
    expect((await post('profile', formOf(least()))).status).toBe(200)
    expect((await post('profile', formOf(least()), { origin: 'https://elsewhere.example' })).status).toBe(403)
  })

  test.for([
    ['a file for a number', ['height', new File(['1'], 'x')], 'height'],
    ['two files for one', ['photo', new File(['y'], 'y')], 'photo'],
    ['a text and a file', ['photo', 'AQI='], 'photo'],
    ['a file within a number', ['height[scan]', new File(['y'], 'y')], 'height'],
  ])('with %s is refused by name', async ([, field, name]) => {
    const { code, data } = await (await post('profile', formOf([...least(), field]))).json()
    expect([code, data.issues[0].path]).toEqual([400, [name]])
  })

  test.for([
    ['is cut short', '--b\r\nContent-Disposition: form-data; name="name"\r\n\r\nAda'],
    ['has no parts', 'hello'],
    ['has a manifest and no contents', '--b\r\nContent-Disposition: form-data; name="$files"\r\n\r\n[]\r\n--b--\r\n'],
  ])('that %s gets 400', async ([, body]) => {
    const response = await post('profile', body, { 'content-type': 'multipart/form-data; boundary=b' })
    expect(await response.json()).toMatchObject({
      code: 400,
      message: expect.stringMatching(/^The form cannot be read/),
    })
  })

  test('a caller that knows only JSON sends and gets base64', async () => {
    expect(await (await post('bytes', '"AQI="')).json()).toBe('AQI=')
    expect((await post('bytes', '"no base64!"')).status).toBe(400)
  })
})

test('a form in Chromium, with its blanks and checkboxes, is read by the schema', async () => {
  const browser = await launchBrowser()
  onTestFinished(() => browser.close())
  const page = await browser.newPage()
  await page.goto(new URL('/form', overHttp[0].baseUrl()).href)
  const file = (name, content) => ({ name, mimeType: 'image/png', buffer: Buffer.from(content) })
  await page.fill('[name=name]', PROFILE.name)
  await page.fill('[name=age]', '36')
  await page.check('[name=agrees]')
  await page.setInputFiles('[name=photo]', file('größe.png', 'png'))
  await page.setInputFiles('[name=scans]', [file('a', 'a'), file('empty', '')])
  const [response] = await Promise.all([page.waitForResponse(/profile/), page.click('button')])
  expect(await response.json()).toEqual({ ...PROFILE, scans: ['Uint8Array 97', 'Uint8Array '] })
})
