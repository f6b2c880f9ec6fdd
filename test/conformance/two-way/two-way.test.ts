import { createClient } from 'edgemux/client'
import { decodeMessage, encodeMessage } from 'edgemux/messages'
import { describe, expect, onTestFinished, test } from 'vitest'
import { FIRST_RELEASE } from '../../released/releases.ts'
import { startServer } from '../../released/servers.ts'
import { drain, failureOf } from '../../support/outcomes.ts'
import { openRawSocket } from '../../support/raw-socket.ts'
import { startRelay } from '../../support/relay.ts'
import { startTargets } from '../targets.ts'
import { router } from './router.ts'

const targets = startTargets({ router, worker: 'test/conformance/two-way/worker.ts' })

function tagged(connect, headers) {
  const tag = crypto.randomUUID()
  const client = connect({ headers: { tag, ...headers } })
  return { client, noted: (under = tag) => expect.poll(() => client.journal(under)) }
}

describe.for(targets.filter(({ name }) => !name.includes('HTTP')))('two-way calls over $name', ({ connect }) => {
  test('a stream answers each event, and goes on after their end', async () => {
    const shouting = connect().shout.$open({ suffix: '!' })
    await shouting.send('a')
    expect(await shouting.next()).toEqual({ done: false, value: 'A!' })
    await shouting.send('b')
    shouting.end()
    expect(await drain(shouting)).toEqual({ events: ['B!', 'bye'] })
  })

  test('a procedure gets every event, though none was waited for', async () => {
    const summing = connect().sum.$open()
    for (let n = 1; n <= 5000; n++) void summing.send(n)
    summing.end()
    expect(await summing.result).toBe(12_502_500)
  })

  test('there may be no events', async () => {
    const summing = connect().sum.$open()
    summing.end()
    summing.end()
    expect(await summing.result).toBe(0)
  })

  test('events have dates, bigints and defaults, as they were when they were sent', async () => {
    const mirror = connect().mirror.$open()
    const move = { kind: 'at', at: new Date(7) }
    void mirror.send(move)
    move.at = new Date(8)
    void mirror.send({ kind: 'id', id: 2n ** 62n })
    mirror.end()
    expect((await drain(mirror)).events).toEqual([
      { kind: 'at', at: new Date(7) },
      { kind: 'id', id: 2n ** 62n, note: 'none' },
    ])
  })

  test('middleware runs once', async () => {
    const { client, noted } = tagged(connect, { authorization: 'ada' })
    const summing = client.signedSum.$open()
    await Promise.all([summing.send(1), summing.send(2), summing.end()])
    expect(await summing.result).toBe(3)
    await noted().toEqual(['middleware'])
  })

  test('nothing leaves for a call that middleware refuses', async () => {
    const summing = connect().signedSum.$open()
    expect(await failureOf(summing.send(1))).toMatchObject({ code: 401 })
    expect(await failureOf(summing.result)).toMatchObject({ code: 401 })
  })

  test('an invalid event fails the call, after those before it were answered', async () => {
    const { client, noted } = tagged(connect)
    const shouting = client.shout.$open({ suffix: '' })
    await Promise.all([shouting.send('a'), shouting.send(1), shouting.send('c')])
    const error = { code: 400, message: expect.stringMatching(/^Invalid inbound event: .*expected string/) }
    expect(await drain(shouting)).toMatchObject({ events: ['A'], error })
    expect(await failureOf(shouting.send('d'))).toMatchObject(error)
    await noted().toEqual(['finally'])
  })

  test.for([
    ['a handler that catches it', 'forgiving', 'one', 400],
    ['an asynchronous schema', 'checkedSum', -1, 400],
    ['more than maxBodyBytes', 'first', 'x'.repeat(10_001), 413],
  ])('a bad event fails the call, with %s', async ([, name, event, code]) => {
    const call = connect()[name].$open()
    await call.send(event)
    expect(await failureOf(call.result)).toMatchObject({ code })
  })

  test('an event that cannot be written, or that follows the end, is refused alone', async () => {
    const summing = connect().sum.$open()
    expect(await failureOf(summing.send(Number.NaN))).toMatchObject({ code: 400 })
    await summing.send(2)
    summing.end()
    expect(await failureOf(summing.send(3))).toMatchObject({ code: 400, message: 'Nothing can be sent after end()' })
    expect(await summing.result).toBe(2)
  })

  test('a handler that does not read stops its sender, and no other call', async () => {
    const { client } = tagged(connect)
    const late = client.late.$open()
    let sent = 0
    for (let n = 0; n < 1000; n++) void late.send(`${n}`.padEnd(1000)).then(() => sent++)
    late.end()
    await expect.poll(() => sent).toBeGreaterThan(0)
    const other = client.first.$open()
    await other.send('passes')
    expect([await other.result, sent]).toEqual(['passes', 204])
    await client.note('go')
    expect([await late.result, sent]).toEqual([1000, 1000])
  })

  test('a handler that returns ends both directions', async () => {
    const call = connect().first.$open()
    await call.send('a')
    expect(await call.result).toBe('a')
    expect(await failureOf(call.send('b'))).toMatchObject({ code: 0, reason: 'closed', message: 'first has ended' })
  })

  test('leaving a stream runs finally, and is not taken for the end of its events', async () => {
    const { client, noted } = tagged(connect)
    const shouting = client.shout.$open({ suffix: '' })
    await shouting.send('a')
    for await (const _ of shouting) break
    await noted().toEqual(['finally'])
    expect(await failureOf(shouting.send('b'))).toMatchObject({ reason: 'closed' })
  })

  test('an abort runs finally, and is not taken for the end of its events', async () => {
    const { client, noted } = tagged(connect)
    const controller = new AbortController()
    const call = client.collect.$open(undefined, { signal: controller.signal })
    await call.send('a')
    await noted().toEqual(['a'])
    controller.abort('enough')
    await expect(call.result).rejects.toBe('enough')
    await expect(call.send('b')).rejects.toBe('enough')
    await noted().toEqual(['a', 'finally'])
    await noted('errors').toEqual([])
  })

  test('timeout bounds only the opening', async () => {
    const summing = connect().sum.$open(undefined, { timeout: 1000 })
    await summing.send(1)
    await new Promise((resolve) => setTimeout(resolve, 1100))
    summing.end()
    expect(await summing.result).toBe(1)
  })

  test('the wrong way to call is named, and nothing runs', async () => {
    const { client, noted } = tagged(connect)
    const advice = { code: 400, message: 'collect takes inbound events: open it with $open' }
    expect(await failureOf(client.collect())).toMatchObject(advice)
    expect(await failureOf(client.note.$open('ran').result)).toMatchObject({ message: 'note takes no inbound events' })
    await noted().toEqual([])
  })
})

describe.for(targets.filter(({ transport }) => transport === 'ws'))('a two-way call on $name', (target) => {
  async function behindRelay() {
    const relay = await startRelay(target.baseUrl())
    onTestFinished(relay.stop)
    const wsConnectionUrl = relay.origin + new URL(target.wsUrl()).pathname
    const connect = (options) => target.connect({ wsConnectionUrl, backoff: { min: 5 }, retry: 3, ...options })
    return { relay, ...tagged(connect) }
  }

  test('fails with code 0 at a drop, whatever retry says', async () => {
    const { relay, client, noted } = await behindRelay()
    const call = client.collect.$open(undefined, { retry: 3 })
    await call.send('a')
    await noted().toEqual(['a'])
    relay.cut()
    expect(await failureOf(call.result)).toMatchObject({ code: 0, reason: 'connection' })
    await noted().toEqual(['a', 'finally'])
  })

  test('opens anew with restart, and sends nothing twice', async () => {
    const { relay, client } = await behindRelay()
    const shouting = client.shout.$open({ suffix: '' }, { restart: true })
    await shouting.send('a')
    expect((await shouting.next()).value).toBe('A')
    relay.refusing = true
    relay.cut()
    await expect.poll(() => client.$status).toBe('reconnecting')
    void shouting.send('b')
    shouting.end()
    relay.refusing = false
    expect(await drain(shouting)).toEqual({ events: ['B', 'bye'] })
  })

  test('finishes on the old socket after $reconnect', async () => {
    const client = target.connect()
    const summing = client.sum.$open()
    await summing.send(1)
    client.$reconnect()
    await summing.send(2)
    summing.end()
    expect(await summing.result).toBe(3)
  })

  test('puts small events in shared frames', async () => {
    let frames = 0
    class Counting extends WebSocket {
      send(frame) {
        frames++
        super.send(frame)
      }
    }
    const summing = target.connect({ WebSocket: Counting }).sum.$open()
    for (let n = 0; n < 640; n++) await summing.send(1)
    summing.end()
    expect(await summing.result).toBe(640)
    expect(frames).toBeLessThan(64)
  })

  test.for([
    ['without credit', Array(40).fill(['EVENT', `"${'x'.repeat(9000)}"`]), 'An inbound event came without credit'],
    ['after the end', [['END'], ['EVENT', '"a"']], 'An inbound event came after the end'],
  ])('fails for an event %s, and the socket goes on', async ([, sent, message]) => {
    const raw = await openRawSocket(target.wsUrl())
    onTestFinished(raw.close)
    const next = async () => decodeMessage(await raw.next())
    await next()
    raw.send(
      encodeMessage({ type: 'CALL', procedure: 'late', id: '1', headers: { 'edgemux-inbound': 'true', tag: 'no' } }),
    )
    expect(await next()).toMatchObject({ type: 'CREDIT', id: '1', headers: { 'edgemux-credit': '256000' } })
    for (const [type, body] of sent) raw.send(encodeMessage({ type, procedure: 'late', id: '1', body }))
    raw.send(encodeMessage({ type: 'CALL', procedure: 'journal', id: '2', body: '"no"' }))
    expect(JSON.parse((await next()).body)).toEqual({ code: 400, message })
    expect(await next()).toMatchObject({ type: 'SUCCESS', id: '2' })
  })
})

describe.for(targets.filter(({ name }) => name === 'HTTP in workerd'))('a client that prefers $name', (target) => {
  test('opens a two-way call over the socket', async () => {
    const summing = target.connect().sum.$open()
    void summing.send(4)
    summing.end()
    expect(await summing.result).toBe(4)
  })

  test('is told why, where there is no socket', async () => {
    const { result } = target.connect({ wsConnectionUrl: `${target.baseUrl()}/nowhere` }).sum.$open()
    expect((await failureOf(result)).message).toMatch(
      /^sum is two-way, and needs a socket. The socket at .*nowhere did not/,
    )
  })

  test('is told why HTTP will not do', async () => {
    const response = await fetch(`${target.baseUrl()}/sum`, { method: 'POST' })
    expect(await response.json()).toEqual({
      code: 405,
      message: 'sum is not offered over http, which cannot carry its inbound events: use ws, port',
    })
  })
})

test.for(['ws', 'durable'])('the released server is said to be too old, at /%s', async (path) => {
  const server = await startServer({ release: FIRST_RELEASE })
  const client = createClient({ baseUrl: `${server.origin}/rpc`, wsConnectionUrl: `${server.origin}/rpc/${path}` })
  onTestFinished(() => Promise.all([client.$close(), server.stop()]))
  expect(await failureOf(client.echo.$open().result)).toMatchObject({
    code: 426,
    message: 'The server is too old for echo, which needs the extension "inbound": update edgemux there',
  })
})
