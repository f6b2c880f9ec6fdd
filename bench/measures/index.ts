import type { CallName, StreamName } from '../api/values.ts'
import type { Name, Transport } from '../contenders/index.ts'
import { TARGETS } from '../cost/budgets.ts'
import { countInstantiations } from '../cost/instantiations.ts'
import { clientSize, singleClientSize, workerSize } from '../cost/size.ts'
import type { Workload } from '../load/workload.ts'
import { type Measure, type Result, type Settings, smallestWins } from './measure.ts'
import { canRun, record, type Source, watched } from './open-load.ts'
import { race } from './race.ts'
import { measureStartUp } from './start-up.ts'

const UNITS = {
  calls: 'calls/s',
  stream: 'events/s',
  inbound: 'events/s',
  file: 'files/s',
  topic: 'deliveries/s',
  room: 'changes/s',
}

const calls = (transport: Transport, name: CallName, inFlight = 64): Workload => ({
  kind: 'calls',
  transport,
  name,
  inFlight,
})
const stream = (transport: Transport, name: StreamName = 'count'): Workload => ({ kind: 'stream', transport, name })
const file = (transport: Transport): Workload => ({ kind: 'file', transport })
const room = (inFlight: number): Workload => ({ kind: 'room', transport: 'durable', subscribers: 100, inFlight })
const topic = (inFlight: number): Workload => ({ kind: 'topic', transport: 'durable', subscribers: 1000, inFlight })
const compressed = (workload: Workload): Workload => ({ ...workload, compress: true })

interface RateOptions {
  /** The target, as a ratio to the best peer. */
  ratio?: number
  inEveryRun?: boolean
  source?: Source
}

/** A rate with a target gets more rounds, and is taken in each run. */
function rate(
  id: string,
  label: string,
  workload: Workload,
  { ratio, inEveryRun, source = 'node' }: RateOptions = {},
): Measure {
  const effort = ratio ? { rounds: 9, warmUpMs: 800 } : { rounds: 5, warmUpMs: source === 'chromium' ? 1200 : 700 }
  const table = ratio ? 'speed' : 'variants'
  return {
    id,
    label,
    table: 'subscribers' in workload ? 'delivery' : table,
    unit: UNITS[workload.kind],
    target: ratio ? { ratio, inEveryRun } : undefined,
    isRepeated: ratio !== undefined,
    run: (arena, settings) => race(arena, settings, { workload, source, ...effort }),
  }
}

function wire(id: string, label: string, workload: Workload): Measure {
  const run: Measure['run'] = (arena, { contenders }) =>
    smallestWins(
      contenders.filter((name) => canRun(name, workload)),
      async (name) => {
        const pair = await arena.pair(name)
        const { request, response, count } = await watched(name, pair, record(pair, workload, 100))
        return (request.length + response.length) / count
      },
    )
  return { id, label, table: 'wire', unit: 'bytes', isRepeated: false, run }
}

function cost(
  id: string,
  label: string,
  [atMost, unit]: [number, string],
  run: (settings: Settings) => Promise<Result>,
): Measure {
  return { id, label, table: 'cost', unit, target: { atMost }, isRepeated: false, run: (_, settings) => run(settings) }
}

/** Hono RPC has neither a socket nor an SSE client, so its size is shown but is not the one to beat. */
const sizes =
  (sizeOf: (name: Exclude<Name, 'floor' | 'partyserver'>) => Promise<number>) =>
  async ({ contenders }: Settings): Promise<Result> => {
    const result = await smallestWins(
      contenders.filter((name) => name !== 'floor' && name !== 'hono' && name !== 'partyserver'),
      sizeOf,
    )
    if (contenders.includes('hono')) result.figures.hono = await sizeOf('hono')
    return result
  }

const baseClient = (transport: 'http' | 'ws', label: string): Measure =>
  cost(`size-client-${transport}`, label, [TARGETS.baseClientBytes[transport], 'bytes'], ({ contenders }) =>
    smallestWins(
      contenders.filter((name) => name === 'edgemux' || name === 'orpc'),
      (name) => singleClientSize(transport, name),
    ),
  )

const raw = { source: 'raw' } as const
const chromium = { source: 'chromium' } as const

export const MEASURES: Measure[] = [
  rate('ws-signed', 'ws, signed in, 64 in flight', calls('ws', 'signedEcho'), { ratio: 6 }),
  rate('ws-echo', 'ws, small echo, 64 in flight', calls('ws', 'echo'), { ratio: 7 }),
  rate('ws-nested', 'ws, nested object, 64 in flight', calls('ws', 'order'), { ratio: 4 }),
  rate('dates-ws', 'ws, nested object with dates, 64 in flight', calls('ws', 'datedOrder'), { ratio: 3 }),
  rate('ws-serial', 'ws, one call at a time', calls('ws', 'echo', 1), { ratio: 1.3, inEveryRun: true }),
  rate('ws-stream', 'ws stream', stream('ws'), { ratio: 7 }),
  rate('sse-stream', 'SSE stream', stream('http'), { ratio: 10 }),
  rate('http-echo', 'HTTP, server saturated', calls('http', 'echo'), { ...raw, ratio: 0.95 }),
  rate('dates-http', 'HTTP with dates, server saturated', calls('http', 'datedOrder'), { ...raw, ratio: 0.95 }),
  rate('http-batch', 'HTTP, 64 from one client, batched', calls('batch', 'echo'), { ratio: 2 }),
  rate('ws-inbound', 'Inbound events on a two-way call', { kind: 'inbound', transport: 'ws' }, { ratio: 4 }),
  rate('file-http', '1 MB file there and back, HTTP', file('http'), { ratio: 1 }),
  rate('file-ws', '1 MB file there and back, ws', file('ws'), { ratio: 1 }),

  rate('room-serial', 'Room of 100, one change at a time', room(1), { ratio: 0.8 }),
  rate('room-burst', 'Room of 100, bursts of 16', room(16), { ratio: 3 }),
  rate('topic-serial', 'Topic to 1,000, one event at a time', topic(1), { ratio: 0.8 }),
  rate('topic-burst', 'Topic to 1,000, bursts of 16', topic(16)),

  rate('http-nested', 'HTTP, nested object, server saturated', calls('http', 'order'), raw),
  rate('uncompiled-ws', 'Not compiled: ws, nested object, 64 in flight', { ...calls('ws', 'order'), uncompiled: true }),
  rate('uncompiled-http', 'Not compiled: HTTP, nested object', { ...calls('http', 'order'), uncompiled: true }, raw),
  rate('dates-stream', 'Dates: ws stream', stream('ws', 'datedCount')),
  rate('durable-echo', 'Durable: small echo, 64 in flight', calls('durable', 'echo')),
  rate('durable-nested', 'Durable: nested object, 64 in flight', calls('durable', 'order')),
  rate('durable-serial', 'Durable: one call at a time', calls('durable', 'echo', 1)),
  rate('durable-stream', 'Durable: stream', stream('durable')),
  rate('deflate-echo', 'Compressed: small echo, 64 in flight', compressed(calls('ws', 'echo'))),
  rate('deflate-nested', 'Compressed: nested object, 64 in flight', compressed(calls('ws', 'order'))),
  rate('deflate-serial', 'Compressed: one call at a time', compressed(calls('ws', 'echo', 1))),
  rate('chromium-echo', 'Chromium: ws, small echo, 64 in flight', calls('ws', 'echo'), chromium),
  rate('chromium-nested', 'Chromium: ws, nested object, 64 in flight', calls('ws', 'order'), chromium),
  rate('chromium-serial', 'Chromium: ws, one call at a time', calls('ws', 'echo', 1), chromium),
  rate('chromium-sse', 'Chromium: SSE stream', stream('http'), chromium),

  wire('wire-echo', 'ws, small echo, 64 in flight', calls('ws', 'echo')),
  wire('wire-nested', 'ws, nested object, 64 in flight', calls('ws', 'order')),
  wire('wire-deflate', 'ws, small echo, 64 in flight, compressed', compressed(calls('ws', 'echo'))),
  wire('wire-stream', 'ws stream', stream('ws')),
  wire('wire-sse', 'SSE stream', stream('http')),
  wire('wire-http', 'HTTP, small echo', calls('http', 'echo', 1)),

  cost('size-client', 'Client, gzip', [TARGETS.clientBytes, 'bytes'], sizes(clientSize)),
  baseClient('http', 'Client with HTTP alone, gzip'),
  baseClient('ws', 'Client with ws alone, gzip'),
  cost('size-worker', 'Worker without Zod and Hono, gzip', [TARGETS.workerBytes, 'bytes'], sizes(workerSize)),
  cost('types', 'Types of 500 procedures, all called', [TARGETS.instantiations, 'instantiations'], ({ contenders }) =>
    smallestWins(
      contenders.filter((name) => name !== 'partyserver'),
      countInstantiations,
    ),
  ),
  {
    ...cost('start-up', 'Start-up with 500 procedures, beyond the schemas', [78, 'ms'], measureStartUp),
    isRepeated: true,
  },
]
