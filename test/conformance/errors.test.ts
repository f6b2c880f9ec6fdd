import { describe, expect, test } from 'vitest'
import { drain, failureOf } from '../support/outcomes.ts'
import { newTag, startTargets } from './targets.ts'

describe.for(startTargets())('errors over $name', ({ connect }) => {
  const HIDDEN = { code: 500, message: 'Internal server error' }

  describe.for([
    ['an RpcError', 'rpc', { code: 409, message: 'Taken', data: { by: 'ada' } }],
    ['an RpcError that has lost its class', 'classless', { code: 409, message: 'Taken', data: { by: 'ada' } }],
    ["Hono's HTTPException", 'hono', { code: 403, message: 'Not yours' }],
    ["another library's RpcError", 'foreign', HIDDEN],
    ['a plain error', 'plain', HIDDEN],
  ])('%s', ([, kind, expected]) => {
    test.for(['thrown', 'returned', 'thrownByMiddleware', 'returnedByMiddleware'])(
      'fails a call when %s',
      async (way) => {
        expect(await failureOf(connect().errors[way]({ kind }, { headers: { kind } }))).toMatchObject(expected)
      },
    )

    test.for(['yield', 'yield with an id', 'return'])('fails a stream at a %s', async (way) => {
      expect(await drain(connect().errors.streamed.$stream({ kind, way }))).toMatchObject({
        events: [1],
        error: expected,
      })
    })
  })

  test("a caller's data never passes for an error or an id", async () => {
    const values = [
      { name: 'RpcError', code: 409, message: 'Taken', declared: false },
      { '~withId': true, event: 1, id: '1' },
    ]
    const stream = connect().errors.repeat.$stream(values)
    expect([await drain(stream), stream.lastEventId]).toEqual([{ events: values }, undefined])
  })

  test('an event keeps its id through a structured clone', async () => {
    const stream = connect().errors.cloned.$stream()
    expect([await drain(stream), stream.lastEventId]).toEqual([{ events: ['one'] }, '1'])
  })

  test.for([
    [404, []],
    [54321, []],
    [500, ['reported']],
    [502, ['reported']],
    [503, ['reported']],
  ])('onError and a thrown %i: %j', async ([code, heard]) => {
    const client = connect()
    for (const kind of ['rpc', 'hono']) {
      const { tag } = newTag()
      expect(await failureOf(client.errors.caused({ code, kind, tag }))).toMatchObject({ code, message: 'Not saved' })
      expect(await client.journal({ tag })).toEqual(heard)
    }
  })
})
