// Compiled by types.test.ts, and never run.
import { useQuery } from '@tanstack/react-query'
import { createRouter } from 'edgemux'
import { createClient, defineContract } from 'edgemux/client'
import { extend, type Plugin, type PluginTypes, urlPlugin, validatePlugin } from 'edgemux/plugins'
import { createQueries, type ErrorOf, queryPlugin } from 'edgemux/query'
import { expectTypeOf } from 'vitest'
import * as z from 'zod'
import { connect, contract, table } from './app.ts'

type Book = { bookId: string; at: Date; sold: bigint }
const client = connect()
type Failure = ErrorOf<typeof client.books.get>

interface Mine extends PluginTypes {
  procedure: Record<'$or', (params: this['params'], rescue: (error: this['error']) => void) => Promise<this['result']>>
  stream: Record<'$first', (params: this['params']) => Promise<this['result']>>
}
const mine: Plugin<Mine> = ({ callable }) => ({
  $or: (params, rescue) => callable(params).catch(rescue),
  $first: async (params) => (await callable.$stream(params).next()).value,
})
// @ts-expect-error: it lacks a method that its types promise
export const lacking: Plugin<Mine> = ({ callable }) => ({ $or: (params) => callable(params) })

export async function ownPlugins(): Promise<void> {
  const api = extend(client, mine, ({ name }) => ({ $name: name }))
  const book = await api.books.get.$or({ bookId: '7' }, (error) => expectTypeOf(error).toEqualTypeOf<Failure>())
  expectTypeOf(book).toEqualTypeOf<Book>()
  expectTypeOf(await api.books.watch.$first({})).toEqualTypeOf<Book>()
  expectTypeOf(await api.books.get({ bookId: '7' })).toEqualTypeOf<Book>()
  expectTypeOf(await api.books.path()).toEqualTypeOf<string>()
  expectTypeOf(api.books.watch.$name).toEqualTypeOf<string>()
  expectTypeOf(api.$status).toEqualTypeOf(client.$status)
  expectTypeOf(api).toExtend<typeof client>()
  // @ts-expect-error: wrong params
  api.books.get.$or({ bookId: 7 }, () => {})
  // @ts-expect-error: only a stream has it
  api.books.get.$first
  // @ts-expect-error: a group has neither
  api.books.$name
  // @ts-expect-error: the factory is not the plugin
  extend(client, queryPlugin)
}

export async function laterWins(): Promise<void> {
  const first = () => ({ $say: () => 1, $kept: true })
  const second = () => ({ $say: () => 'two', $safe: 0 })
  for (const { get } of [extend(client, first, second).books, extend(extend(client, first), second).books]) {
    expectTypeOf([get.$say, get.$kept, get.$safe] as const).toEqualTypeOf<readonly [() => string, boolean, number]>()
    expectTypeOf(await get({ bookId: '7' })).toEqualTypeOf<Book>()
  }
}

export async function twoWayCalls(): Promise<void> {
  const entry = { inbound: z.int32(), response: z.string() }
  const talks = defineContract({ sum: entry, shout: { ...entry, stream: true } })
  const plain = createClient<typeof talks>({ baseUrl: '' })
  const { sum, shout } = extend(plain, talks, validatePlugin(), queryPlugin(), ({ name }) => ({ $name: name }))
  expectTypeOf(sum.$open).toEqualTypeOf(plain.sum.$open)
  expectTypeOf([sum.$name, await sum.$validateResult(''), await shout.$validateEvent('')]).toEqualTypeOf<string[]>()
  // @ts-expect-error: it is not a query
  sum.$queryOptions
}

export function unknownKinds(made: { talk: { $novel(): 1 } }): void {
  expectTypeOf(extend(made, mine).talk).toEqualTypeOf<{ $novel(): 1 }>()
}

export async function contracts(): Promise<void> {
  const api = extend(extend(contract, urlPlugin()), validatePlugin())
  const { get, rename, watch, path } = api.books
  expectTypeOf(await get.$validateResult({})).toEqualTypeOf<Book>()
  expectTypeOf(await watch.$validateEvent({})).toEqualTypeOf<Book>()
  expectTypeOf(await watch.$validateParams({})).toEqualTypeOf<{ size: number }>()
  expectTypeOf([rename.$restUrl({ bookId: '7' }), watch.$restUrl(), path.$restUrl()]).toEqualTypeOf<string[]>()
  expectTypeOf(get.params).toEqualTypeOf(contract.books.get.params)
  expectTypeOf(await createClient<typeof api>({ baseUrl: '' }).books.get({ bookId: '7' })).toEqualTypeOf<Book>()
  createRouter(table, { contract: api })
  // @ts-expect-error: the path needs it
  rename.$restUrl({ title: 'Kim' })
  // @ts-expect-error: it has no response
  rename.$validateResult
  // @ts-expect-error: a contract calls nothing
  get({ bookId: '7' })
  // @ts-expect-error: a client alone has no paths
  extend(client, urlPlugin()).books.get.$restUrl
  extend(client, contract, urlPlugin(), ({ entry }) => ({ $path: entry?.path })).books.get.$restUrl({ bookId: '7' })
}

export function useQueries(): void {
  const api = extend(extend(client, queryPlugin()), mine)
  const options = api.books.get.$queryOptions({ bookId: '7' })
  const { data, error } = useQuery(options)
  expectTypeOf([data, error] as const).toEqualTypeOf<readonly [Book | undefined, Failure | null]>()
  expectTypeOf(createQueries(api).books.get.$queryOptions({ bookId: '7' })).toEqualTypeOf(options)
  expectTypeOf(api.books.$key()).toEqualTypeOf(api.$key())
  expectTypeOf<ErrorOf<typeof api.books.get>>().toEqualTypeOf<Failure>()
}
