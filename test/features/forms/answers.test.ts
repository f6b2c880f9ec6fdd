import { createClient } from 'edgemux/client'
import { describe, expect, test } from 'vitest'
import { startApp } from './app.ts'

const at = startApp()
const LINK = { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' }

const sheet = (headers, name = 'a.csv', type = 'text/csv') =>
  fetch(at(`/rpc/sheet?${new URLSearchParams({ name, type })}`), { headers })

describe('a result that is a file', () => {
  test.for([LINK.accept, 'text/csv', 'text/*', 'application/octet-stream'])('is itself for %s', async (accept) => {
    const response = await sheet({ accept })
    expect(await response.text()).toBe('a,b')
    expect(Object.fromEntries(response.headers)).toMatchObject({
      'content-type': 'text/csv',
      'x-content-type-options': 'nosniff',
      'cache-control': 'private',
      vary: expect.stringContaining('accept, sec-fetch-mode, sec-fetch-dest'),
    })
  })

  test.for(['*/*', 'application/json', 'text/html, application/json', 'text/html, image/gif, image/jpeg, *; q=.2'])(
    'is base64 for %s',
    async (accept) => {
      expect(await (await sheet({ accept })).json()).toBe('YSxi')
    },
  )

  test('is a File for the client', async () => {
    const file = await createClient({ baseUrl: at('/rpc') }).sheet.$get({ name: '../a.csv', type: 'text/csv' })
    expect([file.name, await file.text()]).toEqual(['../a.csv', 'a,b'])
  })

  test.for([
    ['a.csv', '; filename="a.csv"'],
    ['../../etc\\.profile', '; filename="profile"'],
    ['a"\r\nx: y.csv', '; filename="a___x_ y.csv"'],
    ['photo\u202egnp.exe', '; filename="photo_gnp.exe"'],
    ["ä (it's) 100%.csv", `; filename="_ (it's) 100_.csv"; filename*=UTF-8''%C3%A4%20%28it%27s%29%20100%25.csv`],
    [`${'a'.repeat(300)}.csv`, `; filename="${'a'.repeat(196)}.csv"`],
    ['..', ''],
  ])('named %j gets a safe name', async ([name, expected]) => {
    expect((await sheet(LINK, name)).headers.get('content-disposition')).toBe(`attachment${expected}`)
  })

  test('has a type where it has none that a header can hold', async () => {
    for (const response of [await sheet(LINK, 'a', 'no type'), await fetch(at('/rpc/untyped'), { headers: LINK })]) {
      expect(response.headers.get('content-type')).toBe('application/octet-stream')
    }
  })

  test('stays JSON for a link where it is only a part of the result', async () => {
    expect(await (await fetch(at('/rpc/wrapped?name=a&type='), { headers: LINK })).json()).toEqual({ file: 'YSxi' })
  })
})

describe.for(['GET', 'HEAD'])('the cache-control of a %s', (method) => {
  test.for([
    ['/rpc/me', 'private'],
    ['/rpc/gone', 'private'],
    ['/rpc/nowhere', 'private'],
    ['/rpc/list', 'private'],
    ['/rpc/raw', 'private'],
    ['/rpc/ws', 'private'],
    ['/rpc/openapi.json', 'private'],
    ['/rpc/feed', 'private, no-cache, no-transform'],
    ['/rpc/open', 'public, max-age=60'],
    ['/rpc/raw?cache-control=public', 'public'],
    ['/rpc/raw?expires=0', null],
    ['/before/me', 'max-age=1'],
    ['/before/raw', 'max-age=1'],
    ['/after/me', 'max-age=2'],
  ])('of %s is %s', async ([path, expected]) => {
    const response = await fetch(at(path), { method })
    await response.arrayBuffer()
    expect(response.headers.get('cache-control')).toBe(expected)
  })
})
