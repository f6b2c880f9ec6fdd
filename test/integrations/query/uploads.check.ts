// Compiled by types.test.ts, and never run.
import { useMutation } from '@tanstack/react-query'
import { createClient, defineContract } from 'edgemux/client'
import { extend, urlPlugin, validatePlugin } from 'edgemux/plugins'
import { createQueries, type ErrorOf, queryPlugin } from 'edgemux/query'
import { expectTypeOf } from 'vitest'
import * as z from 'zod'

const params = z.object({ name: z.string() })
const contract = defineContract({
  upload: { params, body: { maxBytes: 1 }, response: z.int(), errors: { 409: params } },
  bare: { body: { maxBytes: 1 } },
  download: { params, raw: true },
  loose: { response: z.any() },
  talk: { inbound: z.string(), response: z.int() },
})
const client = createClient<typeof contract>({ baseUrl: '/rpc' })
const queries = createQueries(client)
const api = extend(client, contract, queryPlugin(), urlPlugin(), validatePlugin())

export function useUploads(body: Blob): void {
  const { mutate, data, error } = useMutation(queries.upload.$uploadOptions())
  mutate({ params: { name: 'a' }, body })
  // @ts-expect-error: it needs a body
  mutate({ params: { name: 'a' } })
  // @ts-expect-error: it needs params
  mutate({ body })
  expectTypeOf(data).toEqualTypeOf<number | undefined>()
  expectTypeOf(error).toEqualTypeOf<ErrorOf<typeof client.upload> | null>()
  if (error?.declared) expectTypeOf(error.data).toEqualTypeOf<{ name: string }>()
  useMutation(api.bare.$uploadOptions()).mutate({ body })

  expectTypeOf(useMutation(queries.download.$mutationOptions()).data).toEqualTypeOf<Response | undefined>()
  expectTypeOf(queries.download).not.toHaveProperty('$queryOptions')
  expectTypeOf(api.download).not.toHaveProperty('$queryOptions')
  expectTypeOf(api.upload).not.toHaveProperty('$mutationOptions')
  expectTypeOf(api.loose).toHaveProperty('$queryOptions')
}

export async function plugins(body: Blob): Promise<void> {
  expectTypeOf(await api.upload({ name: 'a' }, { body })).toEqualTypeOf<number>()
  expectTypeOf(api.upload.$restUrl({ name: 'a' })).toEqualTypeOf<string>()
  expectTypeOf(await api.upload.$validateResult(1)).toEqualTypeOf<number>()
  expectTypeOf(await api.talk.$validateInbound('')).toEqualTypeOf<string>()
  expectTypeOf(await api.talk.$open().result).toEqualTypeOf<number>()
}
