export type { Key } from './keys.ts'
export { createQueries, queryPlugin } from './queries.ts'
export type {
  ErrorOf,
  GroupQueries,
  InfiniteOptions,
  MutationOptions,
  ProcedureQueries,
  Queries,
  QueryOptions,
  QueryTypes,
  StreamQueries,
  SwrKey,
} from './typed.ts'
