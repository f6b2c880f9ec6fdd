// What a library or a workspace package might export. Under `declaration` the compiler must name the type of each.
import { createRouter, createRpc, defineContract, encoded, pushStream, type Schema, withId } from 'edgemux'
import { createClient, createLocalClient } from 'edgemux/client'
import { defineTopic } from 'edgemux/cloudflare'
import { wsHooks } from 'edgemux/crossws'
import { httpAdapter } from 'edgemux/http'
import { createQueries } from 'edgemux/query'
import { wsAdapter } from 'edgemux/ws'
import * as z from 'zod'

const Id = z.object({ id: z.string() })

export const rpc = createRpc<{ Bindings: { SECRET: string } }>()
export const { procedure, stream, use, errors } = rpc
export const signedIn = rpc.errors({ 401: z.null() }).use(({ next }) => next({ user: 'ada' }))
export const signedInProcedure = signedIn.procedure
export const spread = { ...signedIn }
export const builderFor = <Ctx extends object>(ctx: Ctx) => rpc.use(({ next }) => next(ctx))
export const echoOf = <S extends Schema>(params: S) => rpc.procedure({ params, handler: (call) => [call.params] })
export const sinkOf = <S extends Schema>(inbound: S) => rpc.procedure({ inbound, handler() {} })
export const constantOf = <T>(value: T) => rpc.procedure({ handler: () => value })
export const eventsOf = <T>(events: AsyncIterable<T>) => rpc.stream({ handler: () => events })

export const table = {
  get: signedIn.procedure({ method: 'get', params: Id, errors: { 404: Id }, handler: () => ({ at: new Date() }) }),
  post: procedure({ params: Id, response: encoded(Id), headers: Id, handler: ({ params }) => params }),
  watch: stream({ method: 'get', handler: () => pushStream<number>(() => {}) }),
  sum: procedure({ inbound: z.number(), response: z.number(), handler: () => 1 }),
  shout: stream({ inbound: z.string(), handler: ({ inbound }) => inbound }),
  upload: procedure({ body: { maxBytes: 1 }, handler() {} }),
  download: procedure({ raw: true, handler: () => new Response() }),
}
export const router = createRouter({ books: table })
export const { dispatch, procedures, limits, failure, report } = router
export const contract = defineContract({ get: { params: Id, response: Id, errors: { 404: Id } } })
export const hosts = [httpAdapter(router), wsAdapter(router), wsHooks(router)] as const
export const event = withId(1, '1')

declare const argument: Parameters<Parameters<typeof rpc.use>[0]>[0]
export const { call, fail, next, onEnd } = argument

export const client = createClient<typeof router>({ baseUrl: '' })
export const contractClient = createClient<typeof contract>({ baseUrl: '' })
export const local = createLocalClient(router, { env: { SECRET: '' } })
export const clientFor = <R extends typeof router>() => createClient<R>({ baseUrl: '' })
export const { books, $status, $onStatus, $reconnect, $close } = client
export const { get, post, watch, sum, shout, upload, download } = client.books
export const { $safe, $get, $url, $notify } = client.books.get
export const { $stream } = client.books.watch
export const opens = [client.books.sum.$open, client.books.shout.$open] as const
export const uploadMembers = { ...upload }
export const results = [$safe({ id: '' }), $stream(), sum.$open(), shout.$open()] as const

export const queries = createQueries(client)
export const queryMembers = [queries.books, queries.books.get, queries.books.watch] as const

export const topic = defineTopic({ name: 'news', binding: 'TOPICS', event: Id })
export const { publish, subscribe } = topic
