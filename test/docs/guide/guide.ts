import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { INSTALL_TIMEOUT, USER_ENV } from '../../package/npm.ts'
import { startDev } from '../../support/example.ts'
import { textsOf } from '../../support/page.ts'
import { ROOT } from '../../support/workerd.ts'
import { follow } from './steps.ts'

const PICTURE = { name: 'board.png', mimeType: 'image/png', buffer: readFileSync(join(ROOT, 'docs/example.png')) }

async function enter(page, name, button) {
  if (button === 'Sign up') {
    await page.getByLabel('I am new here').check()
    await page.getByLabel('Name').fill(name)
  }
  await page.getByLabel('Email').fill(`${name}@example.com`)
  await page.getByLabel('Password').fill(`the password of ${name}`)
  await page.getByRole('button', { name: button }).click()
}

async function say(page, text) {
  await page.getByLabel('Message').fill(text)
  await page.getByRole('button', { name: 'Send', exact: true }).click()
  await expect.poll(() => page.getByLabel('Message').inputValue()).toBe('')
}

/** Follows the guide in a project that `init --template react` wrote and npm installed, and leaves it changed. */
export function describeGuide(project, openPage) {
  describe('the guide', () => {
    beforeAll(async () => {
      rmSync(join(project, '.wrangler'), { recursive: true, force: true })
      for (const page of ['recipes/better-auth', 'guide/users', 'guide/pictures'])
        await follow(`docs/${page}.md`, project)
    }, INSTALL_TIMEOUT)

    test('has two users sign in, chat, send a picture and sign out', async () => {
      const flags = ['--host', '127.0.0.1', '--port', '0']
      const dev = await startDev({ cwd: project, env: USER_ENV, flags, ready: /Local: +(http:\S+)\/\s/ })
      onTestFinished(dev.stop)

      const ada = await openPage(dev.origin)
      await enter(ada, 'Ada', 'Sign up')
      await say(ada, 'first')
      const bob = await openPage(dev.origin)
      await enter(bob, 'Bob', 'Sign up')
      await say(bob, 'second')
      await textsOf(ada, '[role=status]').toEqual(['Here: Ada, Bob'])

      await ada.getByLabel('Send a picture').setInputFiles({ ...PICTURE, mimeType: 'image/svg+xml' })
      await textsOf(ada, '[role=alert]').toEqual(['Pick a PNG, JPEG, GIF or WebP'])
      await ada.getByLabel('Send a picture').setInputFiles(PICTURE)
      for (const page of [ada, bob]) await textsOf(page, 'li').toEqual(['Ada: first', 'Bob: second', 'Ada: '])
      const picture = bob.getByRole('img')
      await expect.poll(() => picture.evaluate((image) => image.naturalWidth)).toBe(PICTURE.buffer.readUInt32BE(16))
      expect((await fetch(new URL(await picture.getAttribute('src'), dev.origin))).status).toBe(401)

      // With no sign-out, only $reconnect() keeps the page from speaking as Bob on the socket that it has.
      const login = { email: 'Ada@example.com', password: 'the password of Ada' }
      await bob.request.post(`${dev.origin}/api/auth/sign-in/email`, { data: login, headers: { origin: dev.origin } })
      await expect
        .poll(async () => {
          await bob.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
          return bob.locator('header').textContent()
        })
        .toContain('Ada')
      await say(bob, 'third')
      await textsOf(ada, 'li:last-child').toEqual(['Ada: third'])

      await bob.getByRole('button', { name: 'Sign out' }).click()
      await textsOf(bob, 'li').toEqual([])
      await enter(bob, 'Bob', 'Sign in')
      await say(bob, 'fourth')
      await textsOf(ada, 'li:last-child').toEqual(['Bob: fourth'])
      expect(dev.output()).not.toMatch(/error|edgemux:|different request/i)
    }, 180_000)

    test('ends with tests that pass, a type check and a dry run', async () => {
      const outputs = await follow('docs/guide/deploy.md', project)
      expect(outputs['npm test']).toMatch(/Tests +4 passed/)
      expect(outputs['npm run typecheck']).toContain('tsc --build')
      for (const binding of ['DB', 'PICTURES', 'REVOCATIONS']) {
        expect(outputs['npm run deploy -- --dry-run']).toContain(`env.${binding}`)
      }
    }, 300_000)
  })
}
