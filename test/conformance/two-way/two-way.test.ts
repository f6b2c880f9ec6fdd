import { describe, expect, test } from 'vitest'
import { drain, failureOf } from '../../support/outcomes.ts'
import { startTargets } from '../targets.ts'
import { router } from './router.ts'

const targets = startTargets({ router, worker: 'test/conformance/two-way/worker.ts' })

function tagged(connect, headers) {
  const tag = crypto.randomUUID()
  const client = connect({ headers: { tag, ...headers } })
  return { client, noted: (under = tag) => expect.poll(() => client.journal(under)) }
}

describe.for(targets.filter(({ baseUrl }) => !baseUrl))('two-way calls over $name', ({ connect }) => {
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
