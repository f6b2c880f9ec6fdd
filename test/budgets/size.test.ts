import { expect, test } from 'vitest'
import { BUDGETS } from '../../bench/cost/budgets.ts'
import { clientSize, singleClientSize, workerSize } from '../../bench/cost/size.ts'

test('the client with HTTP, SSE and ws stays within its gzip budget', async () => {
  expect(await clientSize('edgemux')).toBeLessThanOrEqual(BUDGETS.clientBytes)
})

test.for(['http', 'ws'])('a base client with %s alone stays within its gzip budget', async (transport) => {
  expect(await singleClientSize(transport, 'edgemux')).toBeLessThanOrEqual(BUDGETS.baseClientBytes[transport])
})

test('a Worker with both adapters, without Zod and Hono, stays within its gzip budget', async () => {
  expect(await workerSize('edgemux')).toBeLessThanOrEqual(BUDGETS.workerBytes)
})
