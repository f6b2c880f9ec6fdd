import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import template from '../../template-react/package.json' with { type: 'json' }
import { describeGuide } from '../docs/guide/guide.ts'
import { startDev } from '../support/example.ts'
import { startBrowser, textsOf } from '../support/page.ts'
import { commit, INSTALL_TIMEOUT, pack, run, USER_ENV } from './npm.ts'

const scratch = mkdtempSync(join(tmpdir(), 'edgemux-react-'))
const project = join(scratch, 'from-git/chat')
const openPage = startBrowser()
const written = {}

/** Runs `init` as a user does who has installed nothing, and resolves with the files that it wrote. */
async function initFrom(source, folder) {
  const cwd = mkdtempSync(join(scratch, 'installer-'))
  writeFileSync(join(cwd, 'package.json'), '{}')
  await run(cwd, ['npm', 'install', '--omit=peer', source])
  await run(cwd, ['npx', '--no', 'edgemux', 'init', folder, '--template', 'react'])
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile())
  return Object.fromEntries(paths.map((path) => [path, readFileSync(join(folder, path), 'base64')]))
}

/** Replaces some text in a file of the project, until the test ends. */
function edit(path, text, replacement) {
  const file = join(project, path)
  const before = readFileSync(file, 'utf8')
  expect(before).toContain(text)
  writeFileSync(file, before.replace(text, replacement))
  onTestFinished(() => writeFileSync(file, before))
}

beforeAll(async () => {
  async function fromGit() {
    written.git = await initFrom(await commit(join(scratch, 'edgemux.git')), project)
    await run(project, ['npm', 'install'])
  }
  async function fromTarball() {
    written.tarball = await initFrom(await pack(join(scratch, 'checkout')), join(scratch, 'from-tarball/chat'))
  }
  await Promise.all([fromGit(), fromTarball()])
}, INSTALL_TIMEOUT)

afterAll(() => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }))

test('a tarball and a git URL write the same project, so that one install stands for both', () => {
  expect(Object.keys(written.git)).toEqual(expect.arrayContaining(['.gitignore', 'vendor/edgemux.tgz']))
  expect(Object.keys(written.tarball)).toEqual(Object.keys(written.git))
  expect(Object.keys(written.git).filter((path) => written.git[path] !== written.tarball[path])).toEqual([])
})

test('it asks for the versions that edgemux is tested with', () => {
  const wanted = Object.entries({ ...template.dependencies, ...template.devDependencies })
  const shared = wanted.filter(([name]) => name in manifest.devDependencies)
  expect(manifest.devDependencies).toMatchObject(Object.fromEntries(shared))
})

test('its tests pass, over sockets', async () => {
  const output = await run(project, ['sh', '-c', 'npm test 2>&1'])
  expect(output).toMatch(/Tests +4 passed/)
  expect(output).not.toMatch(/edgemux:|warning/)
})

test("it passes its type check, in which the page has the router's types and each side only its own globals", async () => {
  const refused = (...lines) => lines.map((line) => `// @ts-expect-error\n${line}\n`).join('')
  const wrongCall = "client.send({ room: 'a', name: 'b', text: 1 })"
  edit('page/api.ts', 'export const queries', `${refused(wrongCall, 'new WebSocketPair()')}$&`)
  edit('worker/router.ts', 'const Room', `${refused('document.title', "type Missing = Env['MISSING']")}$&`)
  const bare = "export const bare = defineRoom<Env>()({ name: 'bare', binding: 'CHATS', event: Change })"
  edit('worker/chat.ts', 'export const Member', `${bare}\n$&`)
  await run(project, ['npm', 'run', 'typecheck'])
})

test('it builds, and bundles for a deploy, with no server code in the page', async () => {
  expect(await run(project, ['npm', 'run', 'deploy', '--', '--dry-run'])).toMatch(/Total Upload.*env\.CHATS/s)
  expect(existsSync(join(project, 'dist/client/index.html'))).toBe(true)
  const built = JSON.parse(readFileSync(join(project, 'dist/chat/wrangler.json'), 'utf8'))
  expect(built.durable_objects.code_update_strategy).toEqual({ mode: 'immediate' })
  const assets = join(project, 'dist/client/assets')
  const page = readdirSync(assets).map((name) => readFileSync(join(assets, name), 'utf8'))
  expect(page.join()).toContain('ARRIRPC')
  expect(page.join()).not.toMatch(/CREATE TABLE|ZodError/)
})

test('two pages chat under npm run dev, and edits to the Worker take effect in them', async () => {
  const flags = ['--host', '127.0.0.1', '--port', '0']
  const dev = await startDev({ cwd: project, env: USER_ENV, flags, ready: /Local: +(http:\S+)\/\s/ })
  onTestFinished(dev.stop)

  async function enter(name) {
    const page = await openPage(dev.origin)
    await page.getByLabel('Your name').fill(name)
    await page.getByRole('button', { name: 'Join' }).click()
    return page
  }
  async function say(page, text) {
    await page.getByLabel('Message').fill(text)
    await page.getByRole('button', { name: 'Send' }).click()
    await expect.poll(() => page.getByLabel('Message').inputValue()).toBe('')
  }
  async function reloading(pages, change) {
    const moved = pages.map((page) => page.waitForEvent('websocket', (socket) => socket.url().endsWith('/rpc/ws')))
    change()
    await Promise.all(moved)
  }

  const ada = await enter('Ada')
  await say(ada, 'first')
  const bob = await enter('Bob')
  const pages = [ada, bob]
  await textsOf(bob, 'li').toEqual(['Ada: first'])
  await textsOf(ada, '[role=status]').toEqual(['Here: Ada, Bob'])

  await reloading(pages, () => edit('worker/router.ts', 'params.text)', 'params.text.toUpperCase())'))
  await say(bob, 'second')
  await reloading(pages, () => edit('worker/chat.ts', 'author, text).one()', "author, text + '!').one()"))
  await say(ada, 'third')
  // A page that had loaded again would ask for a name.
  for (const page of pages) await textsOf(page, 'li').toEqual(['Ada: first', 'Bob: SECOND', 'Ada: THIRD!'])

  await bob.getByLabel('Message').fill('fourth')
  await textsOf(ada, '[role=status]').toEqual(['Here: Ada, Bob (typing)'])
  await bob.close()
  await textsOf(ada, '[role=status]').toEqual(['Here: Ada'])
  expect(dev.output()).not.toMatch(/error|edgemux:|different request/i)
}, 180_000)

// Last, since it changes the project. It is here to share the install.
describeGuide(project, openPage)
