import { rpc, tally } from './tally.ts'
import { Event } from './traffic.ts'

/** Events that one handler read in a row, each with the number after the last. */
export interface Run {
  handler: number
  first: number
  last: number
}

const runs: Run[] = []
let handlers = 0

export const inbound = {
  /** Sends back the first event that it reads, and every thousandth. */
  drain: rpc.stream({
    inbound: Event,
    response: Event,
    async *handler(call) {
      const handler = handlers++
      let run: Run | undefined
      tally.open++
      try {
        for await (const { n } of call.inbound) {
          if (run?.last === n - 1) run.last = n
          else {
            run = { handler, first: n, last: n }
            runs.push(run)
          }
          if (n === run.first || n % 1000 === 0) yield { n }
        }
      } finally {
        tally.open--
      }
    },
  }),
  takeRuns: rpc.procedure({ handler: () => runs.splice(0) }),
}
