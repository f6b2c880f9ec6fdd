// npm run bench:growth prints the table of docs/reference/costs.md: the server's CPU for one operation among 9, 90 and 900 others.
import type { ChildProcess } from 'node:child_process'
import { subscribe } from 'node:diagnostics_channel'
import { readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { gather, KINDS, startGrowthWorker } from '../test/platforms/cloudflare/growth/crowds.ts'

const SIZES = [9, 90, 900]
/** Each round adds a watch, and a socket has at most 1,000. */
const ROUNDS = 99
const WARM_UP = 19
/** Milliseconds for what an operation does after its reply. */
const TAIL = 4

if (process.platform !== 'linux') throw new Error("Only Linux tells a process's CPU time finely enough")
const children: ChildProcess[] = []
subscribe('child_process', (message) => children.push((message as { process: ChildProcess }).process))
const server = await startGrowthWorker()
const { pid } = children.findLast(({ spawnfile }) => spawnfile.includes('workerd')) as ChildProcess
const cpuMs = (): number => Number.parseInt(readFileSync(`/proc/${pid}/schedstat`, 'utf8'), 10) / 1e6

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] as number
const row = (...cells: unknown[]): void => console.log(`| ${cells.join(' | ')} |`)

row('Operation', 'Among', ...SIZES)
row(...Array(2 + SIZES.length).fill('---'))
for (const kind of KINDS) {
  const crowds = await Promise.all(SIZES.map((size) => gather(server.origin, kind, size)))
  const samples: Record<string, number[][]> = {}
  // The sizes take turns, since a machine's speed drifts.
  for (let n = 0; n < ROUNDS; n++) {
    for (const [at, crowd] of crowds.entries()) {
      for (const [name, operate] of crowd.round(n)) {
        const before = cpuMs()
        await operate()
        await sleep(TAIL)
        if (n < WARM_UP || name.startsWith('_')) continue
        samples[name] ??= SIZES.map(() => [])
        samples[name][at]?.push(cpuMs() - before)
      }
    }
  }
  for (const [name, bySize] of Object.entries(samples)) row(name, kind, ...bySize.map((ms) => median(ms).toFixed(2)))
  for (const crowd of crowds) crowd.close()
}
await server.stop()
