import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { scheduler } from 'node:timers/promises'
import { format } from 'node:util'
import { serve } from '@hono/node-server'
import nodeAdapter from 'crossws/adapters/node'
import { wsHooks } from 'edgemux/crossws'
import { HonoRequest } from 'hono/request'
import { vi } from 'vitest'
import { startPlatform } from '../../../../src/platforms/local/create.ts'
import { KeyObject } from '../../../../src/state/core/key-object.ts'
import { registry } from '../../../../src/state/core/registry.ts'
import { ROOT } from '../../../support/workerd.ts'
import { adapters } from './ws.ts'

/** Puts a Worker's class around one of the platform's objects. */
function observe(Class, runtime, env, parts, alarms) {
  const object = new KeyObject(runtime, env, parts)
  const { id, storage, sockets } = runtime
  const getWebSockets = () => sockets.list().map(() => ({ deserializeAttachment: () => null }))
  Object.assign(storage, { getAlarm: async () => alarms().get(id) ?? null })
  const outer = new Class({ id, storage, object, getWebSockets, abort: (why) => runtime.abort(why) }, env)
  return {
    serve(name, args) {
      if (outer.callAtDepth) return outer.callAtDepth(1, name, args)
      // On Cloudflare a subscriber learns the extent as it fetches its socket.
      return outer[name === 'extent' ? 'fetch' : name](...args)
    },
    ring: () => object.ring(),
    socketClosed: (stream) => object.socketClosed(stream),
    stop: () => object.stop(),
  }
}

/** Runs a Worker's module in this process, on a local platform with files. It takes what `startWorker` does. */
export async function start(entry, { durableObjects }) {
  const logs = []
  for (const level of ['warn', 'error'])
    vi.spyOn(console, level).mockImplementation((...told) => logs.push(format(...told)))
  vi.stubGlobal('scheduler', scheduler)
  const worker = await import(join(ROOT, entry))
  const directory = mkdtempSync(join(tmpdir(), 'edgemux-local-'))
  const classOf = (binding) => worker[durableObjects[binding]?.className]
  const definitions = [...registry.definitions.values()].filter(({ binding }) => classOf(binding))
  const { env, close, restart } = startPlatform(
    definitions.map((definition) => ({ '~definition': definition })),
    { directory },
    (runtime, own, parts, { binding }) => observe(classOf(binding), runtime, own, parts, () => objects.alarms),
  )
  const objects = env[definitions[0].binding]['~objects']

  function objectAt(binding, path) {
    const [, name, key] = /^(.*?)\/(.*)$/s.exec(path)
    return objects.at({ binding, name, key })
  }
  for (const { binding } of definitions) {
    env[binding].getByName = (path) => {
      const call = (method) => (argument) => objectAt(binding, path).request(method, [argument])
      return new Proxy({}, { get: (_, name) => (name === 'id' ? objectAt(binding, path).id : call(name)) })
    }
  }

  // The models also reset and evict socket objects, of which there are none.
  env.SOCKETS = { getByName: () => ({ reset: async () => {} }) }

  const fetch = (request) => worker.default.fetch(request, env)
  const server = serve({ fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false })
  const sockets = new Map()
  for (const [path, { router, options }] of adapters) {
    const context = (request) => options.context?.({ req: new HonoRequest(request) }) ?? {}
    sockets.set(path, nodeAdapter({ hooks: wsHooks(router, { ...options, context, env }) }))
  }
  server.on('upgrade', (request, socket, head) => {
    socket.on('error', () => socket.destroy())
    sockets.get(request.url.split('?')[0]).handleUpgrade(request, socket, head)
  })
  await once(server, 'listening')

  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    logs,
    restart,
    async evict({ binding, name }) {
      if (binding === 'SOCKETS') return
      while (!objectAt(binding, name).isIdle) await scheduler.wait(5)
      objectAt(binding, name).sleep()
    },
    async stop() {
      for (const each of sockets.values()) each.closeAll(1001, '', true)
      server.closeAllConnections()
      await new Promise((resolve) => server.close(resolve))
      await close()
      rmSync(directory, { recursive: true })
    },
  }
}
