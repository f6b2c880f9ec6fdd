import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createClient } from 'edgemux/client'
import { expect, onTestFinished, test } from 'vitest'
import { writeExamples } from '../../../docs/examples.ts'
import { next } from '../../../state/rooms/app.ts'
import { bundleWorker, startWorker } from '../../../support/workerd.ts'

const WORKER = `
import { createRouter, createRpc } from 'edgemux'
import { roomObject } from 'edgemux/cloudflare'
import { httpAdapter } from 'edgemux/http'
import * as z from 'zod'
import { list } from './drizzle-room.ts'

const rpc = createRpc()
export class Lists extends roomObject(list) {}
export default httpAdapter(createRouter({
  add: rpc.procedure({ params: z.string().array(), handler: ({ params, env }) => list.at(env, 'a').add(params) }),
  finish: rpc.procedure({ params: z.int32(), handler: ({ params, env }) => list.at(env, 'a').finish(params, new Date(7)) }),
  watch: rpc.stream({ handler: () => list.subscribe('a') }),
}))`

test("the docs' Drizzle room migrates, reads, writes and rolls back", async () => {
  const entry = join(writeExamples('docs/recipes/drizzle.md'), 'drizzle-worker.ts')
  writeFileSync(entry, WORKER)
  const server = await startWorker(entry, { objects: { LISTS: 'Lists' } })
  const client = createClient({ baseUrl: server.origin })
  onTestFinished(() => {
    client.$close()
    return server.stop()
  })

  await client.add(['Milk'])
  const stream = client.watch.$stream()
  const milk = { id: 1, title: 'Milk', doneAt: null }
  expect(await next(stream, 1)).toEqual([{ reset: true, todos: [milk] }])
  await expect(client.add(['Eggs', 'Milk'])).rejects.toMatchObject({ code: 500 })
  await client.finish(1)
  const todos = [{ ...milk, doneAt: new Date(7).toISOString() }]
  expect(await next(stream, 1)).toEqual([{ reset: false, todos }])
  expect(await next(client.watch.$stream(), 1)).toEqual([{ reset: true, todos }])
})

test('an app that has only topics carries no code of rooms', async () => {
  const hasRooms = async (entry) => (await bundleWorker(entry)).includes('// src/state/rooms/')
  expect([await hasRooms('test/state/topics/worker.ts'), await hasRooms('test/state/rooms/worker.ts')]).toEqual([
    false,
    true,
  ])
})
