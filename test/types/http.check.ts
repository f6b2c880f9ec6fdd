import { createRouter, createRpc } from 'edgemux'
import { createClient, defineContract, withProgress } from 'edgemux/client'
import { storeBody } from 'edgemux/http'
import { expectTypeOf } from 'vitest'
import * as z from 'zod'

const rpc = createRpc<{ Bindings: { FILES: R2Bucket } }>()
const Named = z.object({ name: z.string() })
const Key = z.object({ 'x-api-key': z.string(), 'x-count': z.number().default(1) })

const contract = defineContract({
  keyed: { headers: Key, status: 201 },
  upload: { params: Named, body: { maxBytes: 100, types: ['image/*'] }, response: z.number() },
  bare: { body: { maxBytes: 100 } },
  download: { method: 'get', raw: true },
})

const table = {
  keyed: rpc.procedure({
    ...contract.keyed,
    handler({ headers, body }) {
      expectTypeOf(headers).toEqualTypeOf<{ 'x-api-key': string; 'x-count': number }>()
      expectTypeOf(body).toBeUndefined()
    },
  }),
  upload: rpc.procedure({
    ...contract.upload,
    async handler({ params, body, env, headers }) {
      expectTypeOf(headers).toBeUndefined()
      await env.FILES.put(params.name, body)
      // @ts-expect-error: a multipart upload has no such option
      await storeBody(env.FILES, params.name, body, { sha256: '' })
      const stored = await storeBody(env.FILES, params.name, body, { httpMetadata: { contentType: 'image/png' } })
      expectTypeOf(stored).toEqualTypeOf<R2Object>()
      return stored.size
    },
  }),
  bare: rpc.procedure({ ...contract.bare, handler() {} }),
  download: rpc.procedure({ ...contract.download, handler: async () => new Response() }),
}
const router = createRouter(table, { contract })

// @ts-expect-error: it takes no body
createRouter({ ...table, bare: rpc.procedure({ handler() {} }) }, { contract })
// @ts-expect-error: a raw handler returns a Response
rpc.procedure({ raw: true, handler: () => 'text' })
// @ts-expect-error: a stream is never raw
rpc.stream({ raw: true, async *handler() {} })

const body = new Blob()
const byRouter = createClient<typeof router>({ baseUrl: '/rpc' })
const byContract = createClient<typeof contract>({ baseUrl: '/rpc' })
expectTypeOf(byRouter.upload({ name: 'a' }, { body })).resolves.toBeNumber()
expectTypeOf(
  byContract.upload({ name: 'a' }, { body, fetch: withProgress(({ loaded }) => loaded) }),
).resolves.toBeNumber()
expectTypeOf(byRouter.download.$get()).resolves.toEqualTypeOf<Response>()
expectTypeOf(byContract.download()).resolves.toEqualTypeOf<Response>()
byRouter.bare(undefined, { body: body.stream(), contentType: 'text/csv' })
byContract.bare.$safe(undefined, { body: new Uint8Array() })

// @ts-expect-error: the body is required
byRouter.upload({ name: 'a' })
// @ts-expect-error: the body is required
byContract.bare(undefined, {})
// @ts-expect-error: a body is bytes or text
byRouter.upload({ name: 'a' }, { body: { a: 1 } })
// @ts-expect-error: only HTTP carries it
byRouter.upload({ name: 'a' }, { body, transport: 'ws' })
// @ts-expect-error: it takes no body
byRouter.keyed(undefined, { body })
