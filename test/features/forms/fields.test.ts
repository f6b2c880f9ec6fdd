import { type } from 'arktype'
import { createRouter } from 'edgemux'
import { httpAdapter } from 'edgemux/http'
import { describe, expect, test } from 'vitest'
import * as z from 'zod'
import { rpc } from '../../support/dispatch.ts'

async function send(params, query, init) {
  const it = rpc.procedure({ params, method: 'get', handler: ({ params }) => params })
  return (await httpAdapter(createRouter({ it })).request(`/it${query}`, init)).json()
}

const post = (params, body) => send(params, '', { method: 'POST', body })

function formOf(...parts) {
  const form = new FormData()
  for (const part of parts) form.append(...part)
  return form
}

/** As Python's requests sends a text that is among its `files`. */
const asFile = (name, text) => [name, new Blob([text]), name]
const asJson = (name, value) => [name, new Blob([JSON.stringify(value)], { type: 'application/json' })]

const Count = z.object({ count: z.number().optional() })

describe('a text that is labelled as a file', () => {
  test('picks the member of a union', async () => {
    const params = z.discriminatedUnion('by', [
      z.object({ by: z.literal('mail'), weekly: z.boolean(), to: z.number() }),
      z.object({ by: z.literal('post'), to: z.string() }),
    ])
    const form = formOf(asFile('by', 'mail'), asFile('to', '1'))
    expect(await post(params, form)).toEqual({ by: 'mail', weekly: false, to: 1 })
  })

  test('leaves its group out where it is blank', async () => {
    const params = z.object({ address: z.object({ zip: z.number() }).optional() })
    expect(await post(params, formOf(asFile('address.zip', '')))).toEqual({})
  })

  test.for([
    ['JSON', asJson('$json', { count: 1 })],
    ['a file', ['$json', new Blob(['{"count":1}']), 'params.json']],
  ])('is all the params under their own key, as %s', async ([, part]) => {
    expect(await post(Count, formOf(part))).toEqual({ count: 1 })
  })

  test('is refused, and not dropped, where it wraps the params under another name', async () => {
    expect((await post(Count, formOf(asJson('data', { count: 1 })))).message).toMatch(/data: It is not read/)
  })
})

test('a blank is left out where a pattern that needs the flag u refuses it', async () => {
  const params = type({ 'mood?': /^[\u{1F600}-\u{1F64F}]+$/u })
  expect(await post(params, new URLSearchParams('mood='))).toEqual({})
})

test.for([
  ['readonly', z.object({ mail: z.boolean() }).readonly(), { mail: false }],
  ['lazy', z.lazy(() => z.object({ mail: z.boolean() })), { mail: false }],
  ['nullable', z.object({ mail: z.boolean() }).nullable(), null],
])('a %s group of boxes may have none ticked', async ([, notify, expected]) => {
  expect(await post(z.object({ notify }), new URLSearchParams('other=1'))).toEqual({ notify: expected })
})

test('a form whose method is GET may have no box ticked', async () => {
  const init = { headers: { 'sec-fetch-mode': 'navigate' } }
  expect(await send(z.object({ open: z.boolean() }), '?', init)).toEqual({ open: false })
})

test('a key that is refused within a group has the whole path', async () => {
  const params = z.object({ order: z.object({ address: z.object({ zip: z.number().optional() }) }) })
  const { data } = await post(params, new URLSearchParams('order.address.Zip=1'))
  expect(data.issues).toMatchObject([{ path: ['order', 'address', 'zip'] }])
})

test('$json beside an empty body is not read as text behind a preprocess', async () => {
  const params = z.preprocess((value) => value, Count)
  expect((await send(params, '?$json={"count":"1"}', { method: 'POST' })).code).toBe(400)
})
