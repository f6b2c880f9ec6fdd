import { pushStream, RpcError } from 'edgemux'
import { httpAdapter } from 'edgemux/http'
import { describe, expect, test, vi } from 'vitest'
import { firstReply, rpc, serve } from '../support/dispatch.ts'

describe('a stream ends once', () => {
  const sources = {
    async *yields() {
      yield 1
    },
    async *returns() {},
    async *throws() {
      yield 1
      throw new RpcError(409, 'Taken')
    },
  }

  test.for([
    ['yields', 'ES_START', ['ES_START']],
    ['returns', 'ES_START', ['ES_START']],
    ['yields', 'ES_EVENT', ['ES_START', 'ES_EVENT']],
    ['yields', 'ES_END', ['ES_START', 'ES_EVENT', 'ES_END']],
    ['throws', 'FAILURE', ['ES_START', 'ES_EVENT', 'FAILURE', 'ES_END']],
  ])('when its handler %s and its adapter cancels while it sends %s', async ([source, at, expected]) => {
    const [types, cancelled] = [[], Promise.withResolvers()]
    const send = ({ type }) => {
      types.push(type)
      if (type === at) cancelled.resolve(call.cancel())
    }
    const { router, reported } = serve(rpc.stream({ handler: sources[source] }))
    const call = router.dispatch({ procedure: 'it' }, { transport: 'ws', send })
    await cancelled.promise
    expect([types, call.ended, reported]).toEqual([expected, true, []])
  })

  test('when middleware refuses it after its handler has returned, and its source is released unread', async () => {
    const [start, released] = [vi.fn(), vi.fn()]
    let signal
    const refusing = rpc.use(({ next }) => next().then(() => Promise.reject(new RpcError(403, 'No'))))
    const handler = (call) => {
      signal = call.signal
      return Object.assign(pushStream(start), { return: released })
    }
    expect((await firstReply(serve(refusing.stream({ handler })).router, {})).type).toBe('FAILURE')
    await expect.poll(() => [start.mock.calls.length, released.mock.calls.length, signal.aborted]).toEqual([0, 1, true])
  })

  test('and counts credit that was granted before its handler returned', async () => {
    const [types, gate] = [[], Promise.withResolvers()]
    const { router } = serve(rpc.stream({ handler: () => gate.promise }))
    const send = ({ type }) => types.push(type)
    router.dispatch({ procedure: 'it', credit: 0 }, { transport: 'ws', send }).grant(2)
    gate.resolve(sources.yields())
    await expect.poll(() => types).toEqual(['ES_START', 'ES_EVENT', 'ES_END'])
  })
})

describe('a failure', () => {
  const taken = rpc.procedure({ handler: () => new RpcError(409, 'Taken', { by: 'Ada' }) })
  const body = '{"code":409,"message":"Taken","data":{"by":"Ada"}}'

  test('reaches an adapter as plain data, and as nothing more', async () => {
    const { router } = serve(taken)
    const plain = { type: 'FAILURE', id: '7', headers: undefined, body }
    expect(await firstReply(router, { id: '7' })).toStrictEqual(plain)
    expect({ id: '7', ...router.failure(new RpcError(409, 'Taken', { by: 'Ada' })) }).toStrictEqual(plain)
  })

  test('keeps its status behind a wrapper that copies replies', async () => {
    const { router } = serve(taken)
    const dispatch = (request, caller) =>
      router.dispatch(request, { transport: caller.transport, send: (reply) => caller.send({ ...reply }) })
    const response = await httpAdapter({ ...router, dispatch }).request('/it', { method: 'POST' })
    expect([response.status, await response.text()]).toEqual([409, body])
  })

  test('is written whatever was assigned to its message', async () => {
    const { router } = serve(rpc.procedure({ handler: () => Object.assign(new RpcError(409, ''), { message: 1n }) }))
    expect((await firstReply(router, {})).body).toBe('{"code":409,"message":"1"}')
  })
})

test.for([new Error('Lost'), new RpcError(409, 'Taken')])('router.report gives onError %s, with its site', (error) => {
  const onError = vi.fn()
  serve(rpc.procedure({ handler() {} }), { onError }).router.report(error, { transport: 'port' })
  expect(onError.mock.calls).toEqual([[error, { transport: 'port' }]])
})
