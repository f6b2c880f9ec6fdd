import type { Connect, Open, Route } from '../contenders/client.ts'
import { callLoad } from './calls.ts'
import { fanOutLoad } from './fan-out.ts'
import { fileLoad } from './file.ts'
import { inboundLoad } from './inbound.ts'
import { streamLoad } from './stream.ts'
import type { Load, Sample, Workload } from './workload.ts'

/** Runs one workload at a time with one contender's client, in Node or in a browser. */
export interface Driver {
  open(job: { origin: string; workload: Workload }): Promise<void>
  sample(ms: number): Promise<Sample>
  close(): Promise<void>
}

function loadOf(workload: Workload, open: Open): Load | Promise<Load> {
  switch (workload.kind) {
    case 'calls':
      return callLoad(open, workload.name, workload.inFlight)
    case 'stream':
      return streamLoad(open(), workload.name)
    case 'inbound':
      return inboundLoad(open())
    case 'file':
      return fileLoad(open())
    default:
      return fanOutLoad(open, workload)
  }
}

export function createDriver(connect: Connect, socketOf: (compress: boolean) => Route['WebSocket']): Driver {
  let load: Load
  return {
    async open({ origin, workload }) {
      const { transport, compress = false } = workload
      const dates = 'name' in workload && workload.name.startsWith('dated')
      const open: Open = (token) =>
        connect({ origin, transport, uncompiled: !!workload.uncompiled, dates, token, WebSocket: socketOf(compress) })
      load = await loadOf(workload, open)
    },
    sample: (ms) => load.sample(ms),
    close: async () => void load.close(),
  }
}
