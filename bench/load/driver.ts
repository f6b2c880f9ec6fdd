import type { Connect, Open, Route } from '../contenders/client.ts'
import { callLoad } from './calls.ts'
import { fanOutLoad } from './fan-out.ts'
import { streamLoad } from './stream.ts'
import type { Load, Sample, Workload } from './workload.ts'

/** Runs one workload at a time with one contender's client, in Node or in a browser. */
export interface Driver {
  open(job: { origin: string; workload: Workload }): Promise<void>
  sample(ms: number): Promise<Sample>
  close(): Promise<void>
}

export function createDriver(connect: Connect, socketOf: (compress: boolean) => Route['WebSocket']): Driver {
  let load: Load
  return {
    async open({ origin, workload }) {
      const { transport, compress = false } = workload
      const dates = 'name' in workload && workload.name.startsWith('dated')
      const open: Open = (token) => connect({ origin, transport, dates, token, WebSocket: socketOf(compress) })
      if (workload.kind === 'calls') load = await callLoad(open, workload.name, workload.inFlight)
      else if (workload.kind === 'stream') load = streamLoad(open(), workload.name)
      else load = await fanOutLoad(open, workload.subscribers, workload.inFlight)
    },
    sample: (ms) => load.sample(ms),
    close: async () => void load.close(),
  }
}
