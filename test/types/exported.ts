// What a library or a workspace package might export. Under `declaration` the compiler must name the type of each.
import { createRouter, createRpc, defineContract, encoded, pushStream, type Schema, withId } from 'edgemux'
import { applyPresence, createClient, createLocalClient, withProgress } from 'edgemux/client'
import {
  type ActionContext,
  definePresence,
  defineRevocation,
  defineRoom,
  defineTopic,
  type RoomContext,
  roomObject,
  socketObject,
  type TaskContext,
} from 'edgemux/cloudflare'
import { wsHooks } from 'edgemux/crossws'
import { createRecorder, describe, toAppDefinition, toOpenApi, toPostman } from 'edgemux/describe'
import { explorer } from 'edgemux/explorer'
import { batchAdapter, httpAdapter } from 'edgemux/http'
import { mcpAdapter } from 'edgemux/mcp'
import { extend, type Plugin, type PluginTypes, urlPlugin, validatePlugin } from 'edgemux/plugins'
import { createQueries, queryPlugin } from 'edgemux/query'
import { tracing } from 'edgemux/tracing'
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
export const subscriptions = [subscribe(''), subscribe('').map(({ id }) => id)] as const

type Env = { OBJECTS: DurableObjectNamespace }
const named = { name: 'name', binding: 'OBJECTS' } as const
export const definers = [defineTopic<Env>(), definePresence<Env>(), defineRoom<Env>()] as const
export const checkedTopic = defineTopic<Env>()({ ...named, event: Id })
export const topicOf = <S extends Schema>(event: S) => defineTopic({ ...named, event })

export const bareRoom = defineRoom({ ...named, event: Id })
export const checkedBareRoom = defineRoom<Env>()({ ...named, event: Id, snapshot: () => ({ id: '' }) })
export const roomOfTasks = defineRoom({ ...named, event: Id, tasks: { tick: ({ publish }) => publish({ id: '' }) } })
export const room = defineRoom<Env>()({
  ...named,
  event: Id,
  actions: {
    add: ({ publish }, id: string) => publish({ id }),
    read: ({ sql }) => sql.exec<{ id: string }>('').toArray(),
    book: ({ start }) => start('tick'),
  },
  tasks: { tick: ({ actions }) => actions.read() },
})
export const roomOf = <S extends Schema>(event: S) => defineRoom({ ...named, event })
export const roomMembers = [{ ...room }, { ...bareRoom }, room.at({} as Env, ''), bareRoom.at({}, '')] as const
export const sqlOf = ({ sql }: RoomContext) => sql
export const effectsOf = ({ publish, start, cancel }: ActionContext) => ({ publish, start, cancel })
export const taskOf = (context: TaskContext) => ({ ...context })
export class Rooms extends roomObject(room, bareRoom) {}
export class Sockets extends socketObject(router) {}

export const here = definePresence({ ...named, member: Id })
export const checkedHere = definePresence<Env>()({ ...named, member: Id })
export const hereMembers = [{ ...here }, here.join('', '', { id: '' }), applyPresence] as const
export const revocation = defineRevocation<Env>({ binding: 'OBJECTS' })
export const { watch: watchKeys, revoke } = revocation
export const live = createRouter({
  room: stream({ response: Id, handler: () => room.subscribe('') }),
  inferred: stream({ handler: () => bareRoom.subscribe('') }),
  here: stream({ response: here.event, handler: () => here.join('', '', { id: '' }) }),
})

interface Named extends PluginTypes {
  procedure: Record<'$name', () => string>
}
export const ownPlugin: Plugin<Named> = ({ name }) => ({ $name: () => name })
export const plugins = [urlPlugin(), validatePlugin(), queryPlugin] as const
export const extendedContract = extend(contract, urlPlugin(), validatePlugin(), ownPlugin)
export const extendedClient = extend(client, ownPlugin, ({ name }) => ({ $length: () => name.length }))
export const extendedBoth = extend(contractClient, contract, urlPlugin(), validatePlugin())
export const extendedMembers = [
  extendedContract.get,
  { ...extendedContract.get },
  extendedBoth.get,
  extendedClient.books,
  extendedClient.books.get,
  extendedClient.books.watch,
  extendedClient.books.sum,
  extendedClient.books.upload,
] as const
export const queryOptions = [
  queries.books.get.$queryOptions({ id: '' }),
  queries.books.get.$infiniteOptions((id) => ({ id }), { initialPageParam: '', getNextPageParam: () => '' }),
  queries.books.post.$mutationOptions(),
  queries.books.watch.$streamOptions(),
  queries.books.watch.$swrSubscriber(),
  queries.books.upload.$uploadOptions(),
] as const

export const traced = rpc.use(tracing())
export const recorder = createRecorder()
export const { examples } = recorder
export const documents = [toAppDefinition(router), toOpenApi(router), toPostman(router)] as const
export const routes = [describe(router), explorer(router), mcpAdapter(router), batchAdapter(router)] as const
export const progressing = withProgress(() => {})
