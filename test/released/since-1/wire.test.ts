import { expect, test } from 'vitest'
import { drain, failureOf } from '../../support/outcomes.ts'
import { bundleWorker } from '../../support/workerd.ts'
import { eventOf } from '../event.ts'
import { describePairs, newKey } from '../pairs.ts'
import { RELEASES } from '../releases.ts'

test("no released server has any of today's source in it", async () => {
  const [worker, fromSource] = ['test/released/since-1/worker.ts', /^\/\/ src\//m]
  expect(await bundleWorker(worker)).toMatch(fromSource)
  for (const { alias } of RELEASES) expect(await bundleWorker(worker, alias)).not.toMatch(fromSource)
})

describePairs(1, ({ transport, connect }) => {
  test('calls made together carry dates, bigints and headers', async () => {
    const { client } = await connect({ clientVersion: '1.2', headers: { user: 'ada' } })
    const events = [1, 2, 3].map(eventOf)
    expect(await Promise.all(events.map((event) => client.echo(event)))).toEqual(events)
    expect(await client.caller()).toEqual({ transport, clientVersion: '1.2', user: 'ada' })
    expect(await client.note(newKey())).toBeUndefined()
  })

  test('errors keep their code, message and data', async () => {
    const { client } = await connect()
    const declared = { code: 404, message: 'Gone', declared: true, data: { since: new Date(5) } }
    expect(await failureOf(client.missing())).toMatchObject(declared)
    expect(await failureOf(client.crash())).toMatchObject({ code: 500, message: 'Internal server error' })
    expect(await failureOf(client.note({ key: 1 }))).toMatchObject({
      code: 400,
      data: { issues: [{ path: ['key'] }] },
    })
    expect(await failureOf(client.unknown())).toMatchObject({ code: 404, declared: false })
    const midway = { code: 409, message: 'Midway', data: { why: 'test' } }
    expect(await drain(client.failMidway.$stream())).toMatchObject({ events: [1], error: midway })
  })

  test('an abort reaches the handler', async () => {
    const [{ client, observer }, key, controller] = [await connect(), newKey(), new AbortController()]
    const outcome = failureOf(client.hang(key, { signal: controller.signal }))
    await expect.poll(() => observer.journal(key)).toBe('started')
    controller.abort('enough')
    expect(await outcome).toBe('enough')
    await expect.poll(() => observer.journal(key)).toBe('aborted')
  })

  test('a stream starts after lastEventId, outruns its first credit, and ends', async () => {
    const { client } = await connect()
    const stream = client.count.$stream({ ...newKey(), to: 1500 }, { lastEventId: '№500' })
    const events = Array.from({ length: 1000 }, (_, at) => ({ n: 501 + at, at: new Date(501 + at) }))
    expect(await drain(stream)).toEqual({ events })
    expect(stream.lastEventId).toBe('№1500')
  })

  test('a subscription resumes after a cut, without loss', async () => {
    const [{ client, observer, relay }, key] = [await connect(), newKey()]
    const stream = client.watch.$stream(key)
    const first = stream.next()
    await expect.poll(() => stream.lastEventId).toBe('0')
    await observer.publish({ ...key, event: eventOf(1) })
    expect((await first).value).toEqual(eventOf(1))
    relay.freeze()
    await observer.publish({ ...key, event: eventOf(2) })
    relay.cut()
    expect((await stream.next()).value).toEqual(eventOf(2))
    await observer.publish({ ...key, event: eventOf(3) })
    expect((await stream.next()).value).toEqual(eventOf(3))
  })

  test('past maxAge a stream is reopened with fresh headers', async () => {
    const users = ['ada', 'bob']
    const { client } = await connect({ headers: () => ({ user: users.shift() }) })
    const { events, error } = await drain(client.ticks.$stream(undefined, { retry: 0 }))
    expect(events.map(({ n }) => n)).toEqual(events.map((_, at) => at + 1))
    expect([...new Set(events.map(({ user }) => user))]).toEqual(['ada', 'bob'])
    expect(error.code).toBe(401)
  })

  if (transport === 'http') {
    test('a GET carries dates and bigints in its query', async () => {
      const { client } = await connect()
      expect(await client.echo.$get(eventOf(1))).toEqual(eventOf(1))
    })
    return
  }

  test('a notification runs', async () => {
    const [{ client, observer }, key] = [await connect(), newKey()]
    await client.note.$notify(key)
    await expect.poll(() => observer.journal(key)).toBe('noted')
  })

  test('a reader that stops holds its producer to its credit, and leaving ends it', async () => {
    const [{ client }, key] = [await connect(), newKey()]
    const stream = client.count.$stream({ ...key, to: 1_000_000 })
    await stream.next()
    // Each round trip gives a producer that ignored its credit a turn to go on.
    const produced = []
    for (let turn = 0; turn < 5; turn++) produced.push(await client.journal(key))
    expect(produced.at(-1)).toBeLessThan(100)
    await stream.return()
    await expect.poll(() => client.journal(key)).toBe('ended')
  })

  test('both ends agree to join messages', async () => {
    const { client, tap } = await connect()
    await client.caller()
    await Promise.all([client.caller(), client.caller()])
    expect(tap.received.filter((frame) => frame.includes('\u001e'))).not.toEqual([])
  })
})
