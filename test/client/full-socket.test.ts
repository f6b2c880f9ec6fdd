import { createRouter, withId } from 'edgemux'
import { createClient } from 'edgemux/client'
import { describe, test } from 'vitest'
import * as z from 'zod'
import { rpc } from '../support/dispatch.ts'
import { startNode } from '../support/node.ts'
import { drain } from '../support/outcomes.ts'

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
const FULL = { code: 429, data: { maxInFlight: 2 } }

async function connect({ onTestFinished }) {
  const table = {
    sleep: rpc.procedure({ params: z.int(), handler: ({ params }) => pause(params).then(() => 'slept') }),
    brief: rpc.stream({
      async *handler() {
        yield await pause(10).then(() => 'only')
      },
    }),
    lasting: rpc.stream({
      async *handler({ signal }) {
        yield withId('first', '1')
        await new Promise((resolve) => signal.addEventListener('abort', resolve))
      },
    }),
  }
  const router = createRouter(table, { limits: { maxInFlight: 2 } })
  const server = await startNode(router)
  const client = createClient({ baseUrl: `${server.origin}/rpc`, transport: 'ws' })
  onTestFinished(() => Promise.all([client.$close(), server.stop()]))
  const open = async () => {
    const stream = client.lasting.$stream()
    await stream.next()
    return stream
  }
  return { client, router, open }
}

// Each waits for the five seconds after which a stream counts as lasting.
describe.concurrent('past maxInFlight', () => {
  test('what waits behind open streams alone fails by name, and they go on', async (context) => {
    const { client, open } = await connect(context)
    const [stream] = [await open(), await open()]
    const waiting = await Promise.allSettled([client.sleep(0), open(), client.sleep.$notify(0)])
    context.expect(waiting).toMatchObject(Array(3).fill({ reason: FULL }))
    context.expect(waiting[0].reason.message).toContain('maxInFlight (2)')
    const next = client.sleep(0)
    await stream.return()
    context.expect(await next).toBe('slept')
  })

  test('a stream that finds no room as it reopens fails by name too', async (context) => {
    const { client, router, open } = await connect(context)
    const [, second] = [await open(), await open()]
    // As a deploy would.
    router.limits.maxInFlight = 1
    client.$reconnect()
    await context.expect(second.next()).rejects.toMatchObject({ code: 429, data: { maxInFlight: 1 } })
  })

  test('what waits behind a slow call, or behind streams that end, gets its turn', async (context) => {
    const { client, open } = await connect(context)
    const briefs = await Promise.all(Array.from({ length: 6 }, () => drain(client.brief.$stream())))
    context.expect(briefs).toEqual(Array(6).fill({ events: ['only'] }))
    await open()
    context.expect(await Promise.all([client.sleep(5500), client.sleep(0)])).toEqual(['slept', 'slept'])
  })
})
