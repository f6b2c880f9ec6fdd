import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { afterAll } from 'vitest'

/**
 * Lets a test file kill the workerd that it has started with `options`. Miniflare starts it again, on the same storage.
 * A server on the local platform restarts that.
 */
export function killable() {
  const children = []
  const remember = ({ process }) => children.push(process)
  subscribe('child_process', remember)
  afterAll(() => unsubscribe('child_process', remember))
  let onRestart

  return {
    options: { unsafeHandleRuntimeRestart: () => onRestart() },
    async kill({ server, relay }) {
      if (server.restart) return server.restart()
      const restarted = new Promise((resolve) => (onRestart = resolve))
      children.findLast(({ spawnfile }) => spawnfile.includes('workerd')).kill('SIGKILL')
      await restarted
      server.origin = relay.target = (await server.miniflare.ready).origin
    },
  }
}
