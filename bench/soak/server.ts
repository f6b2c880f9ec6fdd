import type { ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { readFileSync } from 'node:fs'
import { startWorker } from '../../test/support/workerd.ts'
import { memoryOf, sampleMemory } from './inspector.ts'

/** The most that the isolate may hold at any moment, in MB. That is half of what Cloudflare allows. */
export const CEILING = 64

export interface Server {
  origin: string
  logs: string[]
  /** The bytes that the Worker's isolate holds after a collection. */
  heap(): Promise<number>
  /** The same with the contents of buffers, while a load runs. */
  live(): Promise<number>
  /** The seconds of CPU that workerd has used. Only Linux tells, so elsewhere all time that passes counts. */
  cpu(): number
  stop(): Promise<void>
}

export async function startServer(): Promise<Server> {
  // Samples fall between turns. Within one, V8 itself ends a process whose heap outgrows the ceiling.
  process.env.MINIFLARE_WORKERD_V8_FLAGS = `--expose-gc --max-old-space-size=${CEILING}`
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

  async function live(): Promise<number> {
    const { usedSize, backingStorageSize } = await sampleMemory(inspector)
    return usedSize + backingStorageSize
  }

  return { origin, logs, stop, cpu, live, heap: async () => (await memoryOf(inspector)).usedSize }
}
