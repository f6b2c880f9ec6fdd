import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { startBrowser } from '../../support/page.ts'
import { startApp } from './app.ts'
import { INPUTS } from './router.ts'

const at = startApp()
const openPage = startBrowser()

const UNTOUCHED = {
  note: '',
  size: 10,
  hidden: 7,
  color: '#000000',
  range: 50,
  box: false,
  one: false,
  pair: false,
  notify: { mail: false },
  disabled: null,
  action: 'save',
}

/** What is typed into an input, and what the handler gets where that differs. */
const TYPED = {
  text: ['Ö & ü'],
  search: ['cats'],
  password: ['12345678'],
  tel: ['+4930'],
  url: ['https://example.com/?a=b'],
  email: ['ada@example.com'],
  emails: ['a@example.com, b@example.com', ['a@example.com', 'b@example.com']],
  number: ['-.5', -0.5],
  coerced: ['1e2', 100],
  big: ['9007199254740993', '9007199254740993n'],
  day: ['2030-01-31'],
  date: ['2030-01-31', 'Date 2030-01-31T00:00:00.000Z'],
  month: ['2030-02', 'Date 2030-02-01T00:00:00.000Z'],
  week: ['2030-W05'],
  time: ['12:30'],
  local: ['2030-01-31T12:30'],
  area: ['a\nb', 'a\r\nb'],
  tags: ['art', ['art']],
  note: ['hi'],
  size: ['0', 0],
  color: ['#ff8800'],
  range: ['3', 3],
}

async function fill(page) {
  const input = (name) => page.locator(`[name="${name}"]`).first()
  for (const [name, [text]] of Object.entries(TYPED)) await input(name).fill(text)
  for (const name of ['radio', 'answer', 'terms', 'boxes[]', 'box', 'one', 'notify.mail']) await input(name).check()
  await page.check('[name=pair][type=checkbox]')
  await input('select').selectOption('red')
  await input('several').selectOption('2')
  await input('address.zip').fill('7')
  await input('rows[1][n]').fill('5')
  return {
    ...UNTOUCHED,
    ...Object.fromEntries(Object.entries(TYPED).map(([name, [text, value = text]]) => [name, value])),
    ...{ radio: 3, answer: false, terms: true, boxes: ['a'], box: true, one: true, pair: true, notify: { mail: true } },
    ...{ select: 'red', several: [2], address: { zip: 7, city: '' }, rows: [{ n: 5 }] },
  }
}

describe.each([
  ['post', 'multipart/form-data'],
  ['post', 'application/x-www-form-urlencoded'],
  ['get', ''],
])('a form with every kind of input, sent by %s %s', (method, enctype) => {
  async function submit(page, procedure, click = () => page.click('button')) {
    const attributes = { method, enctype, action: `/rpc/${procedure}` }
    await page.locator('form').evaluate((form, all) => {
      for (const [name, value] of Object.entries(all)) form.setAttribute(name, value)
    }, attributes)
    const [response] = await Promise.all([page.waitForResponse(/rpc/), click()])
    return response.json()
  }

  test('leaves out what is blank and optional', async () => {
    expect(await submit(await openPage(at('/')), 'optional')).toEqual(UNTOUCHED)
  })

  test('has null for what is blank and nullable', async () => {
    const nulls = Object.fromEntries([...Object.keys(INPUTS), 'photo', 'scans'].map((name) => [name, null]))
    expect(await submit(await openPage(at('/')), 'nullable')).toEqual({ ...nulls, ...UNTOUCHED })
  })

  test('has what was filled in, and where its picture was clicked', async () => {
    const page = await openPage(at('/'))
    const { action: _notClicked, ...expected } = await fill(page)
    if (enctype.startsWith('multipart')) {
      const file = (name, text) => ({ name, mimeType: 'image/png', buffer: Buffer.from(text) })
      await page.setInputFiles('[name=photo]', file('a "b" ö.png', 'a'))
      await page.setInputFiles('[name=scans]', file('scans', ''))
      expected.photo = { name: 'a "b" ö.png', type: 'image/png', bytes: [97] }
      expected.scans = [{ name: 'scans', type: 'image/png', bytes: [] }]
    }
    const got = await submit(page, 'optional', () => page.click('[name=at]'))
    expect(got).toEqual({ ...expected, at: { x: expect.any(Number), y: expect.any(Number) } })
  })
})

describe('a result that is a file', () => {
  test.for(['', 'download'])('is saved under its name by a link with the attribute "%s"', async (attribute) => {
    const page = await openPage(at('/'))
    const query = new URLSearchParams({ name: 'résumé 日本.csv', type: 'text/csv' })
    await page.setContent(`<a ${attribute} href="${at(`/rpc/sheet?${query}`)}">Sheet</a>`)
    const [download] = await Promise.all([page.waitForEvent('download'), page.click('a')])
    expect([download.suggestedFilename(), readFileSync(await download.path(), 'utf8')]).toEqual([
      'résumé 日本.csv',
      'a,b',
    ])
  })

  test('shows in an image', async () => {
    const page = await openPage(at('/'))
    await page.setContent(`<img src="${at('/rpc/picture')}">`)
    await expect.poll(() => page.locator('img').evaluate((image) => image.naturalWidth)).toBe(7)
  })

  test('runs no script where its handler has it shown as a page', async () => {
    const page = await openPage(at('/rpc/picture'))
    expect(await page.evaluate('[document.documentElement.tagName, window.ran]')).toEqual(['svg', undefined])
  })
})
