import { createRouter, createRpc, RpcError } from 'edgemux'
import * as z from 'zod'

const rpc = createRpc()

const journal = new Map()
const note = (tag, entry) => journal.set(tag, [...(journal.get(tag) ?? []), entry])

const signedIn = rpc.use(async ({ header, next }) => {
  note(header('tag'), 'middleware')
  await new Promise((resolve) => setTimeout(resolve))
  if (!header('authorization')) throw new RpcError(401, 'Sign in first')
  return next()
})

async function sum({ inbound }) {
  let total = 0
  for await (const n of inbound) total += n
  return total
}

const Move = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('at'), at: z.date() }),
  z.object({ kind: z.literal('id'), id: z.int64(), note: z.string().default('none') }),
])

export const router = createRouter(
  {
    journal: rpc.procedure({ params: z.string(), handler: ({ params }) => journal.get(params) ?? [] }),
    note: rpc.procedure({ params: z.string(), handler: ({ params, header }) => void note(header('tag'), params) }),
    sum: rpc.procedure({ inbound: z.int32(), response: z.number(), handler: sum }),
    signedSum: signedIn.procedure({ inbound: z.int32(), handler: sum }),
    checkedSum: rpc.procedure({ inbound: z.int32().refine(async (n) => n > 0, 'Too small'), handler: sum }),
    shout: rpc.stream({
      params: z.object({ suffix: z.string() }),
      inbound: z.string(),
      response: z.string(),
      async *handler({ params, inbound, header }) {
        try {
          for await (const text of inbound) yield text.toUpperCase() + params.suffix
          note(header('tag'), 'complete')
          yield 'bye'
        } finally {
          note(header('tag'), 'finally')
        }
      },
    }),
    mirror: rpc.stream({ inbound: Move, response: Move, handler: ({ inbound }) => inbound }),
    collect: rpc.procedure({
      inbound: z.string(),
      async handler({ inbound, header }) {
        try {
          for await (const text of inbound) note(header('tag'), text)
          note(header('tag'), 'complete')
        } finally {
          note(header('tag'), 'finally')
        }
      },
    }),
    forgiving: rpc.procedure({ inbound: z.int32(), handler: (call) => sum(call).catch(() => 'forgiven') }),
    first: rpc.procedure({
      inbound: z.string(),
      async handler({ inbound }) {
        for await (const text of inbound) return text
      },
    }),
    /** Reads nothing until `go` is noted. */
    late: rpc.procedure({
      inbound: z.string(),
      async handler({ inbound, header, signal }) {
        while (!journal.has(header('tag')) && !signal.aborted) await new Promise((resolve) => setTimeout(resolve, 10))
        let count = 0
        for await (const text of inbound) if (Number.parseInt(text, 10) === count) count++
        return count
      },
    }),
  },
  {
    defaultTransport: ['http', 'ws', 'port'],
    limits: { maxBodyBytes: 10_000 },
    onError: (error) => note('errors', `${error}`),
  },
)
