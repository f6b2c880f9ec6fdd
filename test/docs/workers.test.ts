import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { createClient } from 'edgemux/client'
import { expect, onTestFinished, test } from 'vitest'
import { createTestHarness } from 'wrangler'
import { bundleWorker, startWorker } from '../support/workerd.ts'
import { writeExamples } from './examples.ts'

async function serve(file, options) {
  const server = await startWorker(file, options)
  onTestFinished(server.stop)
  return server.origin
}

test("the README's client calls the README's Worker", async () => {
  const folder = writeExamples('README.md')
  const origin = await serve(join(folder, 'worker.ts'))
  const script = (await bundleWorker(join(folder, 'client.ts'))).replace('http://localhost:8787', origin)
  const env = { ...process.env, FORCE_COLOR: '0' }
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], { env })
  expect(stdout).toBe('Hello Ada\n1\n2\n3\n')
})

test('the rate limit counts the calls inside a socket', async () => {
  const ratelimits = { CALLS: { namespace_id: '1001', simple: { limit: 2, period: 60 } } }
  const origin = await serve(join(writeExamples('docs/recipes/rate-limiting.md'), 'limited.ts'), { ratelimits })
  const client = createClient({ baseUrl: `${origin}/rpc` })
  onTestFinished(client.$close)
  // Five, since the minute may turn once among them.
  const outcomes = []
  for (let n = 0; n < 5; n++) outcomes.push(await client.ping(undefined, { transport: 'ws' }).catch(({ code }) => code))
  expect(outcomes[0]).toBe('pong')
  expect(outcomes).toContain(429)
})

/** Runs a recipe's `worker.ts` with the binding that the page on deploying gives, and connects to it. */
async function deploy(page) {
  const config = {
    name: 'recipe',
    main: join(writeExamples(page), 'worker.ts'),
    compatibility_date: '2026-12-01',
    durable_objects: { bindings: [{ name: 'STATE', class_name: 'State' }] },
    migrations: [{ tag: 'add-State', new_sqlite_classes: ['State'] }],
  }
  const server = createTestHarness({ workers: [{ config }] })
  const { url } = await server.listen()
  const client = createClient({ baseUrl: new URL('/rpc', url), transport: 'ws' })
  onTestFinished(() => {
    client.$close()
    return server.close()
  })
  return { server, client }
}

test("the recipe's topic brings a message to its subscriber", async () => {
  const { client } = await deploy('docs/recipes/topics.md')
  const messages = client.watch.$stream({ room: 'lobby' })
  await messages.opened
  expect(await client.send({ room: 'lobby', text: 'Hello' })).toBe('1')
  expect((await messages.next()).value).toEqual({ text: 'Hello', at: expect.any(Date) })
})

test("the recipe's room gives the notes so far, and each new one after it has hibernated", async () => {
  const { server, client } = await deploy('docs/recipes/rooms.md')
  const room = 'lobby'
  const first = { id: '1', text: 'Milk' }
  const second = { id: '2', text: 'Eggs' }
  await client.addNote({ room, note: first })

  const changes = client.watch.$stream({ room })
  expect((await changes.next()).value).toEqual({ type: 'reset', notes: [first] })

  await server.getWorker().evictDurableObject('State', { name: 'board/lobby', webSockets: 'hibernate' })
  await expect(client.addNote({ room, note: first })).rejects.toMatchObject({ code: 409 })
  await client.addNote({ room, note: second })
  expect((await changes.next()).value).toEqual({ type: 'added', note: second })
})
