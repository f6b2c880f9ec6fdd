import { createLocalClient } from 'edgemux/client'
import { expect, test } from 'vitest'
import { router } from '../src/router.ts'

const client = createLocalClient(router)

test('every procedure can be served', () => {
  expect(() => router.check()).not.toThrow()
})

test('sayHello greets by name', async () => {
  expect(await client.sayHello({ name: 'Ada' })).toEqual({ message: 'Hello Ada' })
})

test('sayHello refuses an empty name', async () => {
  await expect(client.sayHello({ name: '' })).rejects.toMatchObject({ code: 400 })
})

test('count goes on after the last event', async () => {
  const seen: number[] = []
  for await (const { n } of client.count.$stream({ to: 3 }, { lastEventId: '1' })) seen.push(n)
  expect(seen).toEqual([2, 3])
})
