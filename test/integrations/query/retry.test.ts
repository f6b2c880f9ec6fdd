import { QueryClient } from '@tanstack/query-core'
import { RpcError } from 'edgemux'
import { shouldRetry } from 'edgemux/query'
import { expect, test } from 'vitest'
import { failureOf } from '../../support/outcomes.ts'
import { createApp } from './router.ts'

const lost = (reason) => Object.assign(new RpcError(0, reason), { reason })

test.for([
  ...['connection', 'unreachable', 'timeout'].map((reason) => [lost(reason), true]),
  ...['closed', 'malformed'].map((reason) => [lost(reason), false]),
  ...[408, 429, 500, 503].map((code) => [new RpcError(code, `${code}`), true]),
  ...[400, 401, 404, 1001].map((code) => [new RpcError(code, `${code}`), false]),
  [Object.assign(new RpcError(503, 'declared'), { declared: true }), false],
  [new TypeError('of another query'), true],
])('%s is asked again: %s', ([error, isRetried]) => {
  expect([0, 2, 3].map((failures) => shouldRetry(failures, error))).toEqual([isRetried, isRetried, false])
})

test.for([
  ['the rule', shouldRetry, 1],
  ["a default of the user's own", 2, 3],
])('%s decides how often a declared 404 is asked for', async ([, retry, times]) => {
  const { queries, seen } = createApp()
  const cache = new QueryClient({ defaultOptions: { queries: { retry, retryDelay: 0 } } })
  expect((await failureOf(cache.fetchQuery(queries.books.get.$queryOptions({ id: '9' })))).code).toBe(404)
  expect(seen.calls).toHaveLength(times)
})
