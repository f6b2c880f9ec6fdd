import * as z from 'zod'
import { withId } from '../../../src/index.ts'
import { sampleFile } from './sample-file.ts'
import { noteRun, rpc, tally } from './tally.ts'
import { Event } from './traffic.ts'

const WithFile = Event.extend({ file: z.file() })

export const files = {
  echoFile: rpc.procedure({
    params: WithFile,
    response: WithFile,
    handler({ params }) {
      noteRun(params.n)
      return params
    },
  }),
  files: rpc.stream({
    params: z.object({ count: z.int32() }),
    response: WithFile,
    async *handler({ params, lastEventId }) {
      tally.open++
      try {
        for (let n = Number(lastEventId ?? 0) + 1; n <= params.count; n++) {
          yield withId({ n, file: sampleFile(n) }, `${n}`)
        }
      } finally {
        tally.open--
      }
    },
  }),
}
