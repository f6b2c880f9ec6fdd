import { createRpc } from 'edgemux'
import * as z from 'zod'

export const rpc = createRpc()
const journal = new Map()
export const note = (tag, entry) => void journal.set(tag, [...(journal.get(tag) ?? []), entry])

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const aborted = (signal) => new Promise((resolve) => signal.addEventListener('abort', resolve))

/** Runs `work`, and then a cleanup that takes more than one turn. */
async function tidily({ params: tag, signal }, work) {
  try {
    note(tag, 'started')
    await work()
  } finally {
    await pause(50)
    await pause(50)
    note(tag, signal.aborted ? 'cleaned up' : 'not told')
  }
}

const params = z.string()
const waiting = rpc.procedure({ params, handler: (call) => tidily(call, () => aborted(call.signal)) })

export const table = {
  journal: rpc.procedure({ params, handler: ({ params }) => journal.get(params) ?? [] }),
  waiting,
  within: rpc.procedure({ params, handler: ({ params, call }) => call(waiting, params) }),
  inMiddleware: rpc
    .use((call) =>
      tidily({ params: call.header('tag'), signal: call.signal }, () => aborted(call.signal)).then(call.next),
    )
    .procedure({ params, handler() {} }),
  twoWay: rpc.procedure({
    params,
    inbound: z.int(),
    handler: (call) => tidily(call, () => Array.fromAsync(call.inbound)),
  }),
  opening: rpc.stream({
    params,
    handler: (call) => tidily(call, () => aborted(call.signal)).then(async function* () {}),
  }),
  generator: rpc.stream({
    params,
    async *handler(call) {
      yield await tidily(call, () => aborted(call.signal))
    },
  }),
  large: rpc.procedure({ params: z.int(), handler: ({ params }) => 'x'.repeat(params) }),
}

export const options = { heartbeatInterval: 1000 }
export const hooks = { onClose: ({ header, code }) => note(header('tag'), `closed ${code}`) }
