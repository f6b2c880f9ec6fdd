import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { createClient } from 'edgemux/client'
import { expect, onTestFinished, test } from 'vitest'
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
