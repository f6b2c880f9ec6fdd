import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ROOT } from './workerd.ts'

/** Keeps wrangler from calling out: its banner is what looks for updates. */
export const WRANGLER_ENV = {
  ...process.env,
  NO_COLOR: '1',
  WRANGLER_HIDE_BANNER: 'true',
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  npm_config_update_notifier: 'false',
}

/** Starts the example, or the app in `cwd`, with `npm run dev` on empty storage, at the address that it prints. */
export async function startExample({ cwd = ROOT, env = WRANGLER_ENV } = {}) {
  const storage = mkdtempSync(join(tmpdir(), 'edgemux-example-'))
  const flags = ['--ip', '127.0.0.1', '--port', '0', '--inspector-port', '0', '--persist-to', storage]
  const remove = () => rmSync(storage, { recursive: true, force: true, maxRetries: 5 })
  try {
    const { origin, stop } = await startDev({ cwd, env, flags, ready: /Ready on (http:\S+)\s/ })
    return { origin, stop: () => stop().then(remove) }
  } catch (error) {
    remove()
    throw error
  }
}

/** Runs `npm run dev` until it prints its address, which is the first group of `ready`. */
export async function startDev({ cwd, env, flags, ready }) {
  // In a process group of its own, so that a signal reaches the server and workerd behind npm.
  const child = spawn('npm', ['run', 'dev', '--', ...flags], { cwd, env, detached: true })
  const closed = once(child, 'close')
  let output = ''

  async function stop() {
    if (child.exitCode === null) process.kill(-child.pid, 'SIGTERM')
    await closed
  }

  let timer
  try {
    const origin = await new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`npm run dev printed no address:\n${output}`))
      const read = (chunk) => {
        output += chunk
        const address = ready.exec(output)
        if (address) resolve(address[1])
      }
      child.stdout.on('data', read)
      child.stderr.on('data', read)
      closed.then(fail, reject)
      timer = setTimeout(fail, 100_000)
    })
    return { origin, stop, output: () => output }
  } catch (error) {
    await stop()
    throw error
  } finally {
    clearTimeout(timer)
  }
}
