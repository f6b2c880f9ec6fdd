import { createRouter } from 'edgemux'
import { describe, toAppDefinition, toOpenApi } from 'edgemux/describe'
import { httpAdapter } from 'edgemux/http'
import { Hono } from 'hono'
import { expect, test } from 'vitest'
import * as z from 'zod'
import { procedure } from './documents.ts'

const Name = z.object({ name: z.string() })
const router = createRouter({ sayHello: procedure({ params: Name, response: Name }) })
const get = async (app, path) => (await app.request(path)).json()

test.each([
  ['/', ['']],
  ['/rpc', ['/rpc']],
  ['/:tenant/v1', ['/acme/v1', '/caf%C3%A9/v1', '/acme/v1']],
])('mounted at %s, the documents have paths that answer', async (mount, bases) => {
  const app = new Hono().route(mount, httpAdapter(router)).route(mount, describe(router))
  for (const basePath of bases) {
    const definition = await get(app, `${basePath}/__definition?fresh`)
    expect(definition).toEqual(toAppDefinition(router, { basePath }))
    expect(await get(app, `${basePath}/openapi.json`)).toEqual(toOpenApi(router, { basePath }))
    const { path } = definition.procedures.sayHello
    expect(path).toBe(`${basePath}/say-hello`)
    expect((await app.request(path, { method: 'POST', body: '{"name":"Ada"}' })).status).toBe(200)
  }
})

test('basePath serves the documents apart from the procedures', async () => {
  const app = new Hono().basePath('/docs').route('/', describe(router, { basePath: '/rpc' }))
  expect(Object.keys((await get(app, '/docs/openapi.json')).paths)).toEqual(['/rpc/say-hello'])
})

test('include leaves out procedures and their types', async () => {
  const secret = procedure({ params: Name.meta({ id: 'Secret' }), meta: { hidden: true } })
  const app = describe(createRouter({ secret, open: procedure({ response: Name }) }), {
    include: ({ meta }) => !meta.hidden,
  })
  for (const path of ['/__definition', '/openapi.json']) {
    const text = await (await app.request(path)).text()
    expect(text).toContain('/open')
    expect(text).not.toMatch(/secret/i)
  }
})

test('a warning is given once', async () => {
  const warnings = []
  const app = new Hono().route(
    '/:at',
    describe(createRouter({ a: procedure() }), { onWarning: (one) => warnings.push(one) }),
  )
  for (const at of 'xy') await app.request(`/${at}/__definition`)
  expect(warnings).toHaveLength(1)
})

test('a document that cannot be made is a 500, and onError learns why', async () => {
  const errors = []
  const a = procedure({ params: Name.meta({ id: 'X' }), response: z.object({}).meta({ id: 'X' }) })
  const response = await describe(createRouter({ a }, { onError: (error) => errors.push(error.message) })).request(
    '/openapi.json',
  )
  expect([response.status, await response.json()]).toEqual([500, { code: 500, message: 'Internal server error' }])
  expect(errors).toEqual([expect.stringContaining('Two different types have the id "X"')])
})
