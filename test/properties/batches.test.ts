import { createRouter, createRpc } from 'edgemux'
import { createClient } from 'edgemux/client'
import { batchAdapter } from 'edgemux/http'
import { decodeMessage, encodeMessage } from 'edgemux/messages'
import * as fc from 'fast-check'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { check } from './seeds.ts'

const TYPE = 'application/vnd.edgemux.batch'
const rpc = createRpc()
const reported = []
const router = createRouter(
  {
    now: rpc.procedure({ params: z.string(), handler: ({ params }) => params }),
    later: rpc.procedure({
      params: z.string(),
      handler: ({ params }) => new Promise((end) => setImmediate(end, params)),
    }),
  },
  { onError: (error) => reported.push(error) },
)
const adapter = batchAdapter(router)

const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom('\x1e', '\n\n', 'ARRIRPC/0.0.8 SUCCESS\nreq-id: 1\n\n'),
)
const call = fc.record({ procedure: fc.constantFrom('now', 'later'), params: text })
const calls = fc.array(call, { minLength: 1, maxLength: 12 })

test('whatever is spliced into some messages of a batch, each gets one reply and the others their results', async () => {
  const damage = fc.option(fc.record({ at: fc.nat(90), dropped: fc.nat(90), added: fc.string({ unit: 'binary' }) }))
  await check(
    fc.asyncProperty(calls, fc.array(damage), async (given, damages) => {
      const messages = given.map(({ procedure, params }, n) => {
        const whole = encodeMessage({ type: 'CALL', procedure, id: `id${n}-${n}`, body: JSON.stringify(params) })
        const { at = 0, dropped = 0, added = '' } = damages[n] ?? {}
        return whole.slice(0, at) + added + whole.slice(at + dropped)
      })
      const body = messages.join('\x1e')
      const response = await adapter.request('/_batch', { method: 'POST', headers: { 'content-type': TYPE }, body })
      // A NUL at the start makes all of it look like UTF-16.
      if (body.slice(0, 2).includes('\0') && response.status === 400) return
      const replies = (await response.text()).split('\x1e').slice(0, -1).map(decodeMessage)
      expect(replies).toHaveLength(body.split('\x1e').length)
      for (const [n, { params }] of given.entries()) {
        if (!damages[n])
          expect(replies).toContainEqual(expect.objectContaining({ id: `id${n}-${n}`, body: JSON.stringify(params) }))
      }
      expect(reported).toEqual([])
    }),
    200,
  )
})

test('however a response is chunked or cut short, a call gets its whole result or none', async () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 })
  await check(
    fc.asyncProperty(calls, sizes, fc.option(fc.nat(600)), async (given, steps, cut) => {
      let arrived = 0
      async function fetch(url, init) {
        const bytes = new Uint8Array(await (await adapter.request(url, init)).arrayBuffer()).subarray(
          0,
          cut ?? undefined,
        )
        arrived = bytes.filter((byte) => byte === 0x1e).length
        const chunks = []
        for (let at = 0; at < bytes.length; at += chunks.at(-1).length) {
          chunks.push(bytes.subarray(at, at + steps[chunks.length % steps.length]))
        }
        return new Response(ReadableStream.from(chunks), { headers: { 'content-type': TYPE } })
      }
      const client = createClient({ baseUrl: 'http://localhost', batch: true, fetch })
      const outcomes = await Promise.all(given.map(({ procedure, params }) => client[procedure].$safe(params)))
      for (const [n, { success, value, error }] of outcomes.entries()) {
        if (success) expect(value).toBe(given[n].params)
        else expect(error).toMatchObject({ code: 0, reason: 'connection' })
      }
      expect(outcomes.filter(({ success }) => success)).toHaveLength(cut === null ? given.length : arrived)
    }),
    200,
  )
})
