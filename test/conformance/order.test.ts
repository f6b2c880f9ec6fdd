import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { failureOf } from '../support/outcomes.ts'
import { newTag, startTargets } from './targets.ts'

const turn = () => new Promise(setImmediate)

/** HTTP requests race each other once they have left, so the order is read where they do. */
function watchLeaving() {
  const left = []
  const note = (text) => left.push(...Array.from(`${text}`.matchAll(/"tag":"(\w+)"/g), ([, tag]) => tag))
  const options = {
    fetch: (url, init) => note(init.body) && fetch(url, init),
    WebSocket: class extends WebSocket {
      send(frame) {
        note(frame)
        super.send(frame)
      }
    },
  }
  return { left, options }
}

const targets = startTargets()

describe.for(targets.filter(({ baseUrl }) => baseUrl))('the order of calls over $name', ({ connect, transport }) => {
  const HOOKS = {
    'a headers function': (wait) => ({ headers: () => wait().then(() => ({})) }),
    'an interceptor': (wait) => ({ interceptors: [({ next }) => wait().then(() => next())] }),
  }

  test.for(Object.keys(HOOKS))('holds where %s lets the last go first', async (hook) => {
    const { left, options } = watchLeaving()
    const gates = []
    const client = connect({ ...options, ...HOOKS[hook](() => new Promise((open) => gates.push(open))) })
    const third = transport === 'ws' ? client.record.$notify : client.record
    const calls = [
      client.record({ tag: 'a' }),
      client.streams.idle.$stream({ tag: 'b' }).opened,
      third({ tag: 'c' }),
      client.record({ tag: 'd' }),
    ]
    for (const open of gates.toReversed()) await turn().then(open)
    await Promise.all(calls)
    expect(left).toEqual(['a', 'b', 'c', 'd'])
  })

  test('holds behind a call with slow headers of its own, and past one that is aborted', async () => {
    const { left, options } = watchLeaving()
    const [client, gate, controller] = [connect(options), Promise.withResolvers(), new AbortController()]
    const never = { headers: () => new Promise(() => {}), signal: controller.signal }
    const params = { tag: 'c' }
    const calls = [
      failureOf(client.record({ tag: 'a' }, never)),
      client.record({ tag: 'b' }, { headers: () => gate.promise }),
      client.record(params),
    ]
    params.tag = 'changed'
    await turn().then(() => gate.resolve({}))
    await turn().then(() => controller.abort())
    await Promise.all(calls)
    expect(left).toEqual(['b', 'c'])
  })
})

describe.for(targets)('an interceptor that makes a call of its own, over $name', ({ connect }) => {
  function signingIn(before, options) {
    const client = connect({
      ...options,
      interceptors: [
        async ({ name, next }) => {
          if (name !== 'record') return next()
          if (before) await before()
          await client.nothing()
          return next()
        },
      ],
    })
    return client
  }

  test('is not held up by the line', async () => {
    await expect(signingIn(undefined, { orderTimeout: Infinity }).record(newTag())).resolves.toBeUndefined()
  })

  test('after an await, goes ahead at orderTimeout with one warning', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
    onTestFinished(() => warn.mockRestore())
    const client = signingIn(turn, { orderTimeout: 20 })
    await Promise.all([1, 2, 3].map(() => client.record(newTag())))
    expect(warn.mock.calls).toEqual([[expect.stringMatching(/ahead of record.*orderTimeout/)]])
  })
})
