export type { Key } from './keys.ts'
export { createQueries, queryPlugin } from './queries.ts'
export { shouldRetry } from './retry.ts'
export type {
  ErrorOf,
  GroupQueries,
  InfiniteOptions,
  MutationOptions,
  ProcedureQueries,
  Queries,
  QueryOptions,
  QueryTypes,
  RawQueries,
  StreamQueries,
  SwrKey,
  UploadQueries,
  UploadVariables,
} from './typed.ts'
