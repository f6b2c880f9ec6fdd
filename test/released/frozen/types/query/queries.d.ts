import type { Queries } from './typed.ts';
/**
 * Makes keys and options for TanStack Query and SWR, in a tree of the client's shape. Clients that share a cache each
 * need a `prefix` of their own.
 *
 * @example
 * const queries = createQueries(client)
 * useQuery(queries.books.getBook.$queryOptions({ bookId: '7' }))
 * queryClient.invalidateQueries({ queryKey: queries.books.$key() })
 */
export declare function createQueries<C extends object>(client: C, { prefix }?: {
    prefix?: string | undefined;
}): Queries<C>;
