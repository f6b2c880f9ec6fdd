import { describe, expect, test } from 'vitest'
import { DURABLE, range, startApp, started, take, unique, WAYS } from '../../state/app.ts'

const app = startApp(
  {
    durableObjects: {
      SOCKETS: { className: 'Sockets', useSQLite: true },
      TOPICS: { className: 'Topics', useSQLite: true },
    },
  },
  'test/platforms/cloudflare/limits-worker.ts',
)

describe('the bound on request depth', () => {
  const refused = async () => (await app.notes({ what: 'depths' }))[0].refused

  test('is imposed by the stand-in', async () => {
    const rally = (turns) => app.sockets(unique()).call('rally', { other: unique(), turns })
    expect(await rally(14)).toBe('done')
    expect(await rally(15)).toMatch(/depth limit exceeded/)
  })

  test.each([
    ['one socket object', 1, false],
    ['two socket objects', 2, false],
    ['a socket object that uses the imported env', 1, true],
  ])('is not reached where events cause events in %s', async (_where, objects, imported) => {
    const [a, b, ...names] = range(1, 4).map(unique)
    const before = await refused()
    const [one, other] = [0, 1].map((at) => app.connect(DURABLE, { query: { object: names[at % objects] } }).client)
    const watching = take(one.watch.$stream({ key: a }, { lastEventId: '0' }), 50)
    await Promise.all([
      one.bounce({ from: a, to: b, until: 100, imported }),
      other.bounce({ from: b, to: a, until: 100, imported }),
      app.http.publish({ key: a, event: { n: 1 } }),
    ])
    expect(await watching).toEqual(range(0, 49).map((at) => 2 * at + 1))
    expect(await refused()).toBe(before)
  })
})

describe('a delivery that fails', () => {
  async function failing(fault) {
    const [key, name] = [unique(), unique()]
    const object = app.sockets(name)
    const stream = await started(app.connect(DURABLE, { query: { object: name } }).client.watch.$stream({ key }))
    await app.http.publish({ key, event: { n: 0 } })
    await stream.first
    await object.call('failWith', fault)
    const id = await object.id()
    let count = 0
    return {
      id,
      /** Publishes without pause, and resolves with the times between the deliveries that were tried. */
      async gapsOf(attempts) {
        const tried = async () => (await app.notes({ what: 'delivery', id })).slice(1)
        while ((await tried()).length < attempts) await app.http.publish({ key, event: { n: ++count } })
        const times = (await tried()).map(({ at }) => at)
        return times.slice(1).map((time, at) => time - times[at])
      },
      async expectRecovery() {
        await object.call('failWith', undefined)
        expect(await take(stream, count)).toEqual(range(1, count))
      },
    }
  }

  test('is logged, and tried again after longer and longer waits, however much is published', async () => {
    const { id, gapsOf, expectRecovery } = await failing({ retryable: true })
    // The first failure is that of a kept stub, which a new one follows at once.
    const [, ...gaps] = await gapsOf(5)
    for (const [at, gap] of gaps.entries()) expect(gap).toBeGreaterThanOrEqual(49 * 2 ** at)
    await expectRecovery()
    expect(app.server.logs.find((line) => line.includes(id))).toMatch(/delivery .* failed.*Lost on the way/s)
  })

  test('leaves an overloaded object alone for a second or more', async () => {
    const { gapsOf, expectRecovery } = await failing({ overloaded: true, retryable: true })
    expect((await gapsOf(2))[0]).toBeGreaterThanOrEqual(999)
    await expectRecovery()
  })
})

describe('placing', () => {
  const askedFor = async (name) => (await app.notes({ what: 'get', name })).map(({ what, name, ...place }) => place)

  test.each([
    ['log', '', {}],
    ['placed', '', { locationHint: 'weur' }],
    ['placed', 'eu:', { locationHint: 'weur', jurisdiction: 'eu' }],
  ])('a key of %s that starts with "%s" keeps its name, and asks for %j', async (topic, prefix, place) => {
    const key = prefix + unique()
    // The durable socket's object has the real bindings, which show that a jurisdiction also runs locally.
    const streams = await Promise.all(WAYS.map((way) => started(app.connect(way).client.watch.$stream({ key, topic }))))
    await app.http.publish({ key, topic, event: { n: 1 } })
    expect(await Promise.all(streams.map(({ first }) => first))).toEqual([1, 1, 1])
    expect(await askedFor(`${topic}/${key}`)).toEqual([place, place, place])
  })

  test('a durable socket asks for its jurisdiction and hint', async () => {
    const { client, sockets } = app.connect(DURABLE, { wsConnectionUrl: app.url('placed', { in: 'eu' }) })
    await client.publish({ key: unique(), event: { n: 1 } })
    expect(sockets).toHaveLength(1)
    expect((await app.notes({ what: 'get' })).at(-1)).toMatchObject({
      name: expect.stringMatching(/:weur:0$/),
      jurisdiction: 'eu',
      locationHint: 'weur',
    })
  })
})
