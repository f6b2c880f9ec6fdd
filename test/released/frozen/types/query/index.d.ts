export type { Key } from './keys.ts';
export { createQueries } from './queries.ts';
export type { ErrorOf, GroupQueries, InfiniteOptions, MutationOptions, ProcedureQueries, Queries, QueryOptions, StreamQueries, SwrKey, } from './typed.ts';
