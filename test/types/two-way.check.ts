import { createRouter, createRpc, defineContract } from 'edgemux'
import { createClient } from 'edgemux/client'
import { expectTypeOf } from 'vitest'
import * as z from 'zod'

const Move = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('say'), text: z.string().default('') }),
  z.object({ kind: z.literal('seek'), at: z.date() }),
])

const contract = defineContract({
  play: { stream: true, params: z.object({ room: z.string() }), inbound: Move, response: z.string() },
  sum: { inbound: z.int32(), response: z.int32() },
})

const rpc = createRpc()
const play = rpc.stream({
  ...contract.play,
  async *handler({ inbound }) {
    for await (const move of inbound) yield move.kind === 'say' ? move.text : move.at.toISOString()
  },
})
const sum = rpc.procedure({
  ...contract.sum,
  async handler({ inbound }) {
    expectTypeOf(inbound).toEqualTypeOf<AsyncIterable<number>>()
    return 0
  },
})
const router = createRouter({ play, sum }, { contract })

// @ts-expect-error: the contract's sum is two-way
createRouter({ play, sum: rpc.procedure({ response: z.int32(), handler: () => 0 }) }, { contract })

for (const client of [createClient<typeof router>({ baseUrl: '' }), createClient<typeof contract>({ baseUrl: '' })]) {
  const playing = client.play.$open({ room: 'a' }, { restart: true })
  await playing.send({ kind: 'say' })
  // @ts-expect-error: a seek has a date
  await playing.send({ kind: 'seek', text: '' })
  for await (const text of playing) expectTypeOf(text).toEqualTypeOf<string>()
  expectTypeOf(await client.sum.$open().result).toEqualTypeOf<number>()
  // @ts-expect-error: only $open calls it
  client.sum()
  // @ts-expect-error: HTTP cannot carry it
  client.sum.$open(undefined, { transport: 'http' })
  // @ts-expect-error: a procedure that started anew would miss events
  client.sum.$open(undefined, { restart: true })
}
