import type { ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { on, once } from 'node:events'
import { readFileSync } from 'node:fs'
import WebSocket from 'ws'
import { startWorker } from '../../test/support/workerd.ts'

export interface Server {
  origin: string
  logs: string[]
  /** The bytes that the Worker's isolate holds after a collection. */
  heap(): Promise<number>
  /** The seconds of CPU that workerd has used. Only Linux tells, so elsewhere all time that passes counts. */
  cpu(): number
  stop(): Promise<void>
}

/** In bytes. The contents of buffers are not in the heap. */
interface Memory {
  usedSize: number
  backingStorageSize: number
}

/** Connected only while it measures, since workerd records requests for an inspector that is. */
export async function memoryOf(url: string): Promise<Memory> {
  const socket = new WebSocket(url, { origin: 'http://localhost', maxPayload: 0 })
  await once(socket, 'open')
  async function ask(id: number, method: string): Promise<Memory> {
    socket.send(JSON.stringify({ id, method }))
    for await (const [data] of on(socket, 'message', { signal: AbortSignal.timeout(60_000) })) {
      const reply = JSON.parse(data)
      if (reply.error) throw new Error(`${method}: ${reply.error.message}`)
      if (reply.id === id) return reply.result
    }
    throw new Error(`${method} got no answer`)
  }
  try {
    // workerd never answers HeapProfiler.collectGarbage, but a snapshot collects too.
    await ask(1, 'HeapProfiler.takeHeapSnapshot')
    return await ask(2, 'Runtime.getHeapUsage')
  } finally {
    socket.terminate()
  }
}

export async function startServer(): Promise<Server> {
  const children: ChildProcess[] = []
  subscribe('child_process', (message) => children.push((message as { process: ChildProcess }).process))
  const options = {
    objects: { SOCKETS: 'Sockets', TOPICS: 'Topics', SHEETS: 'Sheets' },
    serviceBindings: { BACKEND: { name: 'app', entrypoint: 'Backend' } },
    inspectorPort: 0,
  }
  const { miniflare, origin, logs, stop } = await startWorker('bench/soak/app/worker.ts', options)
  const { pid } = children.findLast(({ spawnfile }) => spawnfile.includes('workerd')) as ChildProcess
  const inspector = new URL('/core:user:app', await miniflare.getInspectorURL()).href

  function cpu(): number {
    if (process.platform !== 'linux') return performance.now() / 1000
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ')
    return (Number(fields[13]) + Number(fields[14])) / 100
  }

  return { origin, logs, stop, cpu, heap: async () => (await memoryOf(inspector)).usedSize }
}
