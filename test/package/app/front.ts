// A user's front end, which has only the types of the server.
import { createClient } from 'edgemux/client'
import { extend, urlPlugin, validatePlugin } from 'edgemux/plugins'
import { createQueries, queryPlugin } from 'edgemux/query'
import { contract } from './contract.ts'
import type { router } from './router.ts'

export const client = createClient<typeof router>({ baseUrl: '/rpc' })
export const promised = createClient<typeof contract>({ baseUrl: '/rpc' })

export const { books, count } = client
export const { $safe, $get } = books.getBook
export const { $close } = client
export const result = () => $safe({ bookId: '7' })
export const events = () => count.$stream({ to: 3 })
export const failure = async () => {
  const outcome = await result()
  return outcome.success ? undefined : outcome.error
}

export async function typed(): Promise<[Date, bigint, string | undefined]> {
  const { createdAt, copies } = await promised.books.getBook({ bookId: '7' })
  const { value } = await client.watch.$stream().next()
  // @ts-expect-error: a type that failed to resolve would be `any`, and let this through
  value?.missing
  // @ts-expect-error: likewise
  await client.sayHello({ name: 1 })
  return [createdAt, copies, value?.text]
}

export const queries = createQueries(client)
export const bookOptions = queries.books.getBook.$queryOptions({ bookId: '7' })
export const countOptions = queries.count.$streamOptions({ to: 3 })
export const helloOptions = queries.sayHello.$mutationOptions()

export const extended = extend(client, contract, queryPlugin(), urlPlugin(), validatePlugin())
export const { getBook } = extended.books
export const address: string = getBook.$restUrl({ bookId: '7' })
export const checked: Promise<{ n: number }> = extend(contract, validatePlugin()).count.$validateEvent({})
