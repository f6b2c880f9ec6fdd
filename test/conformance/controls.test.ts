import { describe, expect, test } from 'vitest'
import { drain, failureOf } from '../support/outcomes.ts'
import { newTag, startTargets } from './targets.ts'

describe.for(startTargets())('over $name', ({ connect, transport }) => {
  describe('stream.opened', () => {
    test('opens the stream, and its events wait to be read', async () => {
      const stream = connect().streams.count.$stream({ to: 2 })
      expect(await stream.opened).toBeUndefined()
      expect((await drain(stream)).events.map(({ n }) => n)).toEqual([1, 2])
    })

    test('rejects with a failure before the start, which the reader gets too', async () => {
      const stream = connect().streams.failsEarly.$stream()
      const error = await failureOf(stream.opened)
      expect([error.code, await drain(stream)]).toEqual([409, { events: [], error }])
    })

    test('stays resolved after a later failure', async () => {
      const stream = connect().streams.failsLate.$stream()
      expect((await drain(stream)).error.code).toBe(404)
      await expect(stream.opened).resolves.toBeUndefined()
    })

    test('rejects for a stream that is left first', async () => {
      const stream = connect().streams.idle.$stream(newTag())
      const outcome = failureOf(stream.opened)
      await stream.return()
      expect(await outcome).toMatchObject({ code: 0, reason: 'closed' })
    })
  })

  describe('$reconnect', () => {
    test('moves a stream to the headers of now with no gap or repeat, and lets a call finish', async () => {
      let user = 'ada'
      const client = connect({ headers: () => ({ authorization: user }), backoff: { min: 1e6, max: 1e6 } })
      const call = client.delay(100)
      const events = []
      for await (const event of client.account.ticks.$stream(undefined, { retry: 0 })) {
        if (events.push(event) === 3) {
          user = 'bob'
          client.$reconnect()
        }
        if (event.user === 'bob') break
      }
      expect(events.map(({ n }) => n)).toEqual(events.map((_, at) => at + 1))
      expect(await call).toBe(100)
    })

    test('leaves a stream without ids where it is', async () => {
      const [client, tag] = [connect(), newTag()]
      const stream = client.streams.idle.$stream(tag)
      await stream.next()
      client.$reconnect()
      expect(await client.journal(tag)).toEqual([])
      await stream.return()
      await expect.poll(() => client.journal(tag)).toEqual(['finally'])
    })

    test('goes on after $close(), unless the dispatcher cannot', async () => {
      const client = connect()
      const before = failureOf(client.hang(newTag()))
      client.$close()
      client.$reconnect()
      expect((await before).reason).toBe('closed')
      const expected = transport === 'port' ? { error: { reason: 'closed' } } : { value: 7 }
      expect(await client.optional.$safe()).toMatchObject(expected)
    })
  })

  describe('headers', () => {
    const whoAmI = (shared, own?) => connect({ headers: shared }).account.whoAmI({ shout: true }, { headers: own })

    test.for([
      ['a Headers', new Headers({ Authorization: 'ada' }), 'ada'],
      ['pairs', [['Authorization', 'ada']], 'ada'],
      ['a Map', new Map([['authorization', 'ada']]), 'ada'],
      ['a promise', Promise.resolve({ authorization: 'ada' }), 'ada'],
      ['a function that gives a Headers', async () => new Headers({ authorization: 'ada' }), 'ada'],
      ['a repeated name', Object.entries({ authorization: 'a', Authorization: 'b' }), 'a, b'],
      ['a number', { authorization: 7 }, '7'],
      ['a value with a line end after it', { authorization: ' ada\n' }, 'ada'],
      ['the JSON content type', { authorization: 'ada', 'Content-Type': 'application/json' }, 'ada'],
    ])('are taken as %s', async ([, headers, user]) => {
      expect([await whoAmI(headers), await whoAmI({ authorization: 'other' }, headers)]).toEqual([user, user])
    })

    test('are taken as a Headers from an interceptor', async () => {
      const interceptors = [({ next }) => next({ headers: new Headers({ authorization: 'ada' }) })]
      expect(await connect({ interceptors }).account.whoAmI({ shout: true })).toBe('ada')
    })

    test.for([
      ['x a', { 'x a': '1' }],
      ['x-nul', { 'x-nul': 'a\0b' }],
      ['x-token', { 'x-token': Promise.resolve('forgot to await') }],
      ['x-token', { 'x-token': () => 'forgot to call' }],
      ['content-type', { 'Content-Type': 'text/xml' }],
      ['req-id', { 'req-id': '7' }],
      ['headers must be', 'authorization: ada'],
      ['headers must be', ['authorization', 'ada']],
      ['headers must be', async () => [['a', 'b', 'c']]],
    ])('that cannot be sent are a 400 that says "%s" (%#)', async ([text, headers]) => {
      expect(await failureOf(whoAmI(headers))).toMatchObject({ code: 400, message: expect.stringContaining(text) })
    })

    test.for(['é', '日本'])('with the value %s arrive whole or are a 400 that names them', async (authorization) => {
      const { value, error } = await connect({ headers: { authorization } }).account.whoAmI.$safe({ shout: true })
      if (error) expect([error.code, error.message]).toEqual([400, expect.stringMatching(/authorization is not ASCII/)])
      else expect(value).toBe(authorization)
    })
  })
})
