import { createClient } from 'edgemux/client'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { BUN, createProject, DENO } from './project.ts'

let project
const origins = {}

beforeAll(async () => {
  project = await createProject()
  origins.Bun = await project.serve(BUN, '--no-install', 'bun.ts')
  origins.Deno = await project.serve(DENO, 'run', '--cached-only', '--allow-net', '--allow-env', 'deno.ts')
})
afterAll(() => project?.remove())

function connect(origin, transport) {
  const client = createClient({ baseUrl: `${origin}/rpc`, transport })
  onTestFinished(() => client.$close())
  return client
}

test("NestJS's injected services are the same over HTTP and ws", async () => {
  expect(await project.compile('nest.ts', 'node')).toBe('')
  const origin = await project.serve(process.execPath, 'out/nest.js')
  const [http, ws] = [connect(origin, 'http'), connect(origin, 'ws')]
  expect(await http.addBook({ title: 'Emma' })).toEqual({ count: 1 })
  expect(await ws.addBook({ title: 'Persuasion' })).toEqual({ count: 2 })
  // Past the 100 kB that Express's own parser allows.
  expect(await http.addBook({ title: 'a'.repeat(200_000) })).toEqual({ count: 3 })
  for (const client of [http, ws]) await expect(client.addBook({})).rejects.toMatchObject({ code: 400 })
})

describe.for(['Bun', 'Deno'])('%s', (host) => {
  test("the recipe compiles with the host's types", async () => {
    const name = host.toLowerCase()
    expect(await project.compile(`${name}.ts`, name)).toBe('')
  })

  test.for(['http', 'ws'])('calls, errors and streams work over %s', async (transport) => {
    const client = connect(origins[host], transport)
    expect(await client.echo({ at: new Date(7) })).toEqual(new Date(7))
    await expect(client.missing()).rejects.toMatchObject({ code: 404, declared: true, data: { id: '7' } })
    expect(await Array.fromAsync(client.count.$stream())).toEqual(Array.from({ length: 500 }, (_, n) => n))
  })

  test.for(['http', 'ws'])('a stream over %s is cancelled when its client closes', async (transport) => {
    const client = connect(origins[host], transport)
    await client.hold.$stream({ id: transport }).next()
    client.$close()
    const witness = connect(origins[host], 'http')
    await expect.poll(() => witness.cancelled()).toContain(transport)
  })

  test('a two-way call works', async () => {
    const summing = connect(origins[host], 'ws').sum.$open()
    for (const n of [1, 2, 3]) await summing.send(n)
    summing.end()
    expect(await summing.result).toBe(6)
  })
})

// One test, so that the hosts' clocks, which cannot be set, are waited for once.
test("quiet streams and slow calls outlast Bun's idle timeout", async () => {
  const defaults = await project.serve(BUN, '--no-install', 'bun-defaults.ts')
  const streams = [
    [`${defaults}/rpc`],
    [`${defaults}/no-heartbeats`],
    [`${origins.Bun}/rpc`, 'ws'],
    [`${origins.Deno}/rpc`],
  ]

  /** A stream that was dropped would fail, or give its first event again. */
  async function firstTwo([baseUrl, transport = 'http']) {
    const client = createClient({ baseUrl, transport })
    const stream = client.quiet.$stream()
    try {
      return [(await stream.next()).value, (await stream.next()).value]
    } finally {
      client.$close()
    }
  }

  const [events, results] = await Promise.all([
    Promise.all(streams.map(firstTwo)),
    Promise.all([origins.Bun, origins.Deno].map((origin) => connect(origin, 'http').slow())),
  ])
  expect(events).toEqual(streams.map(() => ['before', 'after']))
  expect(results).toEqual(['done', 'done'])
})
