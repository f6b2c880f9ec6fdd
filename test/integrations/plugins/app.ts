import { createRouter, createRpc } from 'edgemux'
import { createLocalClient, defineContract } from 'edgemux/client'
import * as z from 'zod'

const Id = z.object({ bookId: z.string() })
export const Book = Id.extend({ at: z.date(), sold: z.int64() })
export const emma = { bookId: '7', at: new Date(0), sold: 2n ** 60n }
const Search = z.object({
  day: z.date(),
  shop: z.int64(),
  tags: z.array(z.string()),
  range: z.object({ from: z.int32() }).optional(),
})

export const contract = defineContract({
  books: {
    get: { method: 'get', path: '/books/:bookId', params: Id, response: Book, errors: { 404: Id } },
    rename: { method: 'put', path: '/books/:bookId/title', params: Id.extend({ title: z.string() }) },
    search: { method: 'get', path: '/shops/:shop/days/:day', params: Search, response: Search },
    watch: { stream: true, method: 'get', params: z.object({ size: z.int32().default(5) }), response: Book },
    // Named as an option is.
    path: {},
  },
})

const rpc = createRpc()
const { get, rename, search, watch } = contract.books

export const table = {
  books: {
    get: rpc.procedure({
      ...get,
      handler({ params, fail }) {
        if (params.bookId === 'none') throw fail(404, 'No such book', params)
        return { ...emma, ...params }
      },
    }),
    rename: rpc.procedure({ ...rename, handler: ({ params }) => params }),
    search: rpc.procedure({ ...search, handler: ({ params }) => params }),
    watch: rpc.stream({
      ...watch,
      async *handler() {
        yield emma
      },
    }),
    path: rpc.procedure({ handler: () => 'pong' }),
  },
}

export const router = createRouter(table, { contract })
export const connect = () => createLocalClient(router)
