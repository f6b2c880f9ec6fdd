import { runInNewContext } from 'node:vm'
import { type } from 'arktype'
import { createRouter, encoded } from 'edgemux'
import { createLocalClient } from 'edgemux/client'
import { toOpenApi } from 'edgemux/describe'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import * as z from 'zod'
import { rpc, serve } from '../support/dispatch.ts'
import { failureOf } from '../support/outcomes.ts'

class Point {
  x = 1
}

class Money {
  constructor(cents) {
    this.cents = cents
  }
  toJSON() {
    return `${this.cents}c`
  }
}

const Price = z.codec(z.string(), z.instanceof(Money), {
  decode: (text) => new Money(Number.parseInt(text, 10)),
  encode: (money) => `${money.cents} cents`,
})

/** What `onError` hears for a result. */
async function faultOf(response, result) {
  const { call, reported } = serve(rpc.procedure({ response, handler: () => result }))
  expect((await failureOf(call())).code).toBe(500)
  return reported[0].message
}

const INSTANCES = [new Point(), /a/, new Error('a'), new WeakMap(), new URLSearchParams('a=1'), Object('a')]

test.for(INSTANCES)('the %$. instance is refused by its class and path, in both directions', async (it) => {
  const named = `an instance of ${it.constructor.name} at "list.0.it"`
  const value = { list: [{ it }] }
  for (const response of [undefined, z.unknown(), z.object({ list: z.array(z.looseObject({})) }), type('object')]) {
    expect(await faultOf(response, value)).toContain(named)
  }
  const { call } = serve(rpc.procedure({ params: z.unknown(), handler() {} }))
  expect((await failureOf(call(value))).message).toContain(named)
})

test('objects with no prototype, or from another realm, are plain', async () => {
  const value = [Object.assign(Object.create(null), { a: 1 }), runInNewContext('({ a: [1] })')]
  const { call } = serve(rpc.procedure({ params: z.unknown(), handler: ({ params }) => [params, value] }))
  expect(await call(value)).toEqual(Array(2).fill([{ a: 1 }, { a: [1] }]))
})

test('a Zod object takes its fields from an instance', async () => {
  const { call } = serve(rpc.procedure({ response: z.object({ x: z.number() }), handler: () => new Point() }))
  expect(await call()).toEqual({ x: 1 })
})

test.for([
  ['no schema', undefined, new Money(5)],
  ['unknown', z.unknown(), new Money(5)],
  ['a codec', Price, '5 cents'],
  ['a transform', z.number().transform((cents) => new Money(cents)), 5],
])('toJSON writes an instance under %s', async ([, response, result]) => {
  expect(await serve(rpc.procedure({ response, handler: () => result })).call()).toBe('5c')
})

test.for([
  ['a URL', z.instanceof(URL), new URL('https://example.com'), /instance of URL at "it": .*encoded\(\)/],
  ['a class', z.custom((it) => it.price instanceof Money), { price: new Money(1) }, /Money at "it\.price"/],
  ['a function', z.custom(), () => {}, /function at "it"/],
  [
    'undefined in a tuple',
    z.tuple([z.string().optional(), z.number()]),
    [undefined, 1],
    /undefined in a tuple at "it"/,
  ],
  ['a default that is no number', z.number().default(Number.NaN), undefined, /NaN at "it"/],
])('%s that the types promise does not arrive as something else', async ([, schema, it, cause]) => {
  expect(await faultOf(z.object({ it: schema }), { it })).toMatch(cause)
})

test('a schema that names a class starts with a warning, unless a codec carries it', () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  serve(rpc.procedure({ params: Price, response: encoded(Price), handler: ({ params }) => params }))
  expect(warn).not.toHaveBeenCalled()
  serve(rpc.procedure({ params: z.object({ links: z.array(z.instanceof(URL)) }), handler() {} }))
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/"it": an instance of URL at "\$\.links\[\]".*z\.codec/)]])
})

describe('encoded', () => {
  const Order = z.object({ prices: z.array(Price), at: z.date() })
  const at = new Date(5)
  const sent = { prices: ['5 cents'], at }
  const router = createRouter({
    echo: rpc.procedure({ params: Order, response: encoded(Order), handler: ({ params }) => params }),
    field: rpc.procedure({ response: z.object({ price: encoded(Price) }), handler: () => ({ price: new Money(7) }) }),
    events: rpc.stream({
      response: encoded(Order),
      errors: { 402: encoded(Price) },
      async *handler({ fail }) {
        yield { prices: [new Money(5)], at }
        throw fail(402, 'Pay', new Money(9))
      },
    }),
  })
  const client = createLocalClient(router)

  test('has the codec write a result, a field, an event and the data of an error', async () => {
    expect(await client.echo(sent)).toEqual(sent)
    expect(await client.field()).toEqual({ price: '7 cents' })
    const events = client.events.$stream()[Symbol.asyncIterator]()
    expect((await events.next()).value).toEqual(sent)
    expect(await failureOf(events.next())).toMatchObject({ code: 402, data: '9 cents', declared: true })
  })

  test('is described as what is sent', () => {
    const { responses } = toOpenApi(router, { onWarning() {} }).paths['/field'].post
    expect(responses[200].content['application/json'].schema.properties).toEqual({ price: { type: 'string' } })
  })

  test('refuses the side that is not decoded, by its path', async () => {
    expect(await faultOf(encoded(Order), sent)).toMatch(/prices\.0: .*Money/)
  })
})
