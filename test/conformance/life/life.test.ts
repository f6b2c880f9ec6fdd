import { context, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api'
import { traceHeaders } from 'edgemux/tracing'
import { describe, expect, test } from 'vitest'
import { drain, failureOf } from '../../support/outcomes.ts'
import { startTargets } from '../targets.ts'
import { router } from './router.ts'

const targets = startTargets({
  router,
  worker: 'test/conformance/life/worker.ts',
  objects: { SOCKETS: 'Sockets', TOPICS: 'TopicObject' },
  compatibilityFlags: [],
})

/** A client whose calls carry a new tag, and a poll of what the server has noted under it. */
function tagged(connect, headers) {
  const tag = crypto.randomUUID()
  const client = connect({ headers: { tag, ...headers } })
  return { tag, client, noted: (under = tag) => expect.poll(() => client.journal(under)) }
}

const ending = (name, outcome, rest) => ({ name, outcome, events: 0, parked: false, ...rest })

describe.for(targets)('onEnd over $name', ({ connect }) => {
  test('hears a success, with the validated params', async () => {
    const { client, noted } = tagged(connect)
    await client.double('21')
    await noted().toEqual([ending('double', 'success', { params: 21 })])
  })

  test('hears the code that the caller got, and the error behind it', async () => {
    const { client, noted } = tagged(connect)
    await failureOf(client.crash())
    await failureOf(client.refused(1))
    await noted().toEqual([
      ending('crash', 'failure', { code: 500, error: 'secret' }),
      ending('refused', 'failure', { code: 403, error: 'No' }),
    ])
  })

  test('hears a cancellation', async () => {
    const { client, noted } = tagged(connect)
    const controller = new AbortController()
    client.hang(undefined, { signal: controller.signal }).catch(() => {})
    await noted().toEqual(['started'])
    controller.abort()
    await noted().toEqual(['started', ending('hang', 'cancelled')])
  })

  test.for([
    [{ to: 3 }, 'success', {}],
    [{ to: 3, fails: true }, 'failure', { code: 409, error: 'Too far' }],
  ])('hears the end of a stream with %j, and not its start', async ([params, outcome, rest]) => {
    const { client, noted } = tagged(connect)
    await drain(client.count.$stream(params))
    await noted().toEqual([ending('count', outcome, { events: 3, params, ...rest })])
  })

  test('takes maxAge for no failure', async () => {
    const { client, noted } = tagged(connect)
    await drain(client.aging.$stream())
    await noted().toMatchObject([{ outcome: 'cancelled' }, { outcome: 'success' }])
  })

  test('runs the last listener first, past one that fails, and one that comes late', async () => {
    const { client, noted, tag } = tagged(connect)
    await client.listeners(tag)
    await noted().toEqual(['last added', 'first added', 'reported'])
    await noted(`late ${tag}`).toEqual(['success'])
  })

  test("a stream's body and its finally run in the context of its middleware", async () => {
    const { client, noted, tag } = tagged(connect)
    const seen = []
    for await (const event of client.seesStore.$stream()) if (seen.push(event) === 3) break
    expect(seen).toEqual([tag, tag, tag])
    await noted().toEqual(['finally'])
  })
})

describe.for(targets.filter(({ name }) => /workerd|Worker|durable/.test(name)))(
  'a subscription over $name',
  (target) => {
    const isDurable = target.name === 'a durable socket'

    test.for(['watch', 'watchWithin'])('ends once for onEnd, through %s', async (name) => {
      const { client, noted, tag } = tagged(target.connect)
      const stream = client[name].$stream(tag)
      await stream.opened
      const parked = isDurable && name === 'watch'
      await noted().toEqual(parked ? [ending('watch', 'success', { params: tag, parked })] : [])
      await client.publish(tag)
      for await (const event of stream) {
        expect([event, stream.lastEventId]).toEqual(['extra', '1'])
        break
      }
      await noted().toMatchObject([parked ? { outcome: 'success', events: 0 } : { outcome: 'cancelled', events: 1 }])
    })
  },
)

describe.for(targets)('call over $name', ({ connect }) => {
  test("passes the other's middleware and schemas, with this call's headers", async () => {
    const { client } = tagged(connect, { authorization: 'ada' })
    expect(await client.within.book({ id: '7' })).toEqual({ id: 'BigInt', at: 'Date', owner: 'String', note: 'String' })
    expect(await failureOf(client.within.book({ id: 'x' }))).toMatchObject({ code: 400 })
  })

  test('rejects as a client does, with what was thrown as the cause', async () => {
    const { client } = tagged(connect)
    expect(await client.within.caught()).toEqual([401, true, 0])
    expect(await client.within.crash()).toEqual([500, 'secret'])
    expect(await failureOf(client.within.book({ id: '7' }))).toMatchObject({ code: 401, message: 'Sign in first' })
  })

  test('is cancelled with its caller', async () => {
    const { client, noted } = tagged(connect)
    const controller = new AbortController()
    client.within.hang(undefined, { signal: controller.signal }).catch(() => {})
    await noted().toEqual(['started'])
    controller.abort()
    await noted().toEqual(['started', ending('hang', 'cancelled')])
  })

  test.for([
    ['within.stranger gave call() something that is not a procedure of its router', (c) => c.within.stranger()],
    ['circle is 32 calls deep: does call() go in a circle?', (c) => c.circle()],
  ])('reports that %s', async ([message, make]) => {
    const { client, noted } = tagged(connect)
    expect(await failureOf(make(client))).toMatchObject({ code: 500 })
    await noted(message).toContain('reported')
  })

  test('a stream that is returned keeps its ids, and resumes', async () => {
    const stream = connect().within.returned.$stream({ to: 4, fails: true }, { lastEventId: '2' })
    expect(await drain(stream)).toMatchObject({ events: [3n, 4n], error: { code: 409 } })
    expect(stream.lastEventId).toBe('4')
  })

  test("the client reopens at the inner stream's maxAge", async () => {
    expect(await drain(connect().within.aging.$stream())).toEqual({ events: ['first', 'one'] })
  })

  test('a stream in a loop is pulled as it is read, and ends with the loop', async () => {
    const { client, noted } = tagged(connect)
    expect(await client.within.firstTwo()).toEqual(['bigint 5', 'bigint 6'])
    await noted().toMatchObject([{ outcome: 'cancelled', events: 2 }])
  })

  test("a stream in a loop does not take the outer stream's cursor for its own", async () => {
    expect(await drain(connect().within.looped.$stream(undefined, { lastEventId: '1' }))).toEqual({ events: [1, 2] })
  })
})

describe.for(targets)('tracing over $name', ({ connect, transport }) => {
  /** Runs `use` in a new trace, and gives the server's spans of it once there are `count`. */
  async function traced(count, use) {
    const client = connect({ headers: traceHeaders })
    const root = trace.getTracer('test').startSpan('root')
    await context.with(trace.setSpan(context.active(), root), () => use(client))
    const { traceId, spanId } = root.spanContext()
    await expect.poll(async () => (await client.spans(traceId)).length).toBeGreaterThanOrEqual(count)
    return { root: spanId, spans: await client.spans(traceId) }
  }

  test("a call's span continues the caller's trace", async () => {
    const { root, spans } = await traced(1, (client) => client.double(1))
    expect(spans).toMatchObject([{ name: 'double', parent: root, kind: SpanKind.SERVER, status: SpanStatusCode.UNSET }])
    expect(spans[0].attributes).toEqual({
      'rpc.system.name': 'edgemux',
      'rpc.method': 'double',
      'rpc.status_code': 'OK',
      'edgemux.transport': transport,
    })
  })

  test("only the server's own fault is an error", async () => {
    const { spans } = await traced(2, (client) => failureOf(client.refused(1)).then(() => failureOf(client.crash())))
    expect(spans).toMatchObject([
      { status: SpanStatusCode.UNSET, attributes: { 'rpc.status_code': '403' }, exceptions: [] },
      { status: SpanStatusCode.ERROR, attributes: { 'error.type': '500' }, exceptions: ['secret'] },
    ])
  })

  test("an inner call's span lies in its caller's", async () => {
    const { root, spans } = await traced(2, (client) => client.within.crash())
    expect(spans).toMatchObject([
      { name: 'crash', parent: spans[1].id },
      { name: 'within.crash', parent: root },
    ])
  })

  test("a stream's span lasts until it ends, and holds the spans of its body", async () => {
    const { spans } = await traced(2, (client) => drain(client.within.looped.$stream()))
    expect(spans).toMatchObject([
      { name: 'count', parent: spans[1].id },
      { name: 'within.looped', attributes: { 'edgemux.events': 2 } },
    ])
  })
})
